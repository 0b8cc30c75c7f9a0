"""The Celery application, imported only where REDIS_URL is set.

A message says no more than "look for jobs". The rows decide what runs, so nothing rests on Redis keeping a message,
on late acknowledgement, or on its visibility timeout of an hour.
"""

import os
from contextlib import suppress
from typing import Any

from celery import Celery, bootsteps
from celery.schedules import crontab
from django.conf import settings
from kombu.exceptions import OperationalError

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")

app = Celery("messwerk", broker=settings.REDIS_URL)
app.conf.update(
    task_default_queue="messwerk",
    task_ignore_result=True,
    # Sending gives up at once, where by default it could wait for ever; a worker never gives up.
    task_publish_retry=False,
    broker_transport_options={"max_retries": 0, "socket_connect_timeout": 5, "socket_timeout": 5},
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=None,
    worker_prefetch_multiplier=1,
    worker_enable_remote_control=False,
    beat_schedule_filename=str(settings.HOME / "beat-schedule"),
    beat_schedule={
        "daily-mail": {"task": "messwerk.send_daily_mail", "schedule": crontab(30, 5, day_of_week="mon-fri")},
    },
)


@app.task(name="messwerk.work_off")
def work_off() -> None:
    from labs.jobs import runner

    runner.work_off()


@app.task(name="messwerk.send_daily_mail")
def send_daily_mail() -> None:
    from review import mail

    mail.send_daily_mail()


class LookForJobs(bootsteps.StartStopStep):
    """On each connection to Redis and at intervals, for jobs whose message was lost or whose process died."""

    requires = ("celery.worker.consumer.tasks:Tasks",)
    _repeated: Any = None

    def start(self, consumer: Any) -> None:
        from labs.jobs.dispatch import SECONDS_BETWEEN_LOOKS

        self._look()
        self._repeated = consumer.timer.call_repeatedly(SECONDS_BETWEEN_LOOKS, self._look)

    def stop(self, consumer: Any) -> None:
        if self._repeated:
            self._repeated.cancel()

    shutdown = stop

    def _look(self) -> None:
        with suppress(OperationalError):  # the consumer reports it, and connects again
            work_off.delay()


app.steps["consumer"].add(LookForJobs)
