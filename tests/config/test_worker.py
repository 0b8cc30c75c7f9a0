"""Jobs in real processes: a server that is started again, and a Celery worker on a Redis of the test's own."""

import os
import shutil
import signal
import sqlite3
import sys
from contextlib import closing
from unittest.mock import Mock

import pytest
from django.db import OperationalError

from benchmarks.server import free_port, messwerk, open_url, running
from tests.support.server import copy_of_the_database, wait_until

# The `messwerk` command with one more kind of job, whose first attempt is killed after it has written.
PRELUDE = """
import os, signal, sys, threading
from config.cli import installation, main
installation.load(demo=False)
from common.access import Permission
from labs.actors import system_actor
from labs.jobs import dispatch, job, start
from labs.models import Job, Lab
from labs.services.instruments import add_instrument

dispatch.SECONDS_BETWEEN_LOOKS = 0.5

@job("fatal")
def fatal(run):
    run.begin_writing(Permission.MANAGE)
    add_instrument(actor=run.actor, code=f"NEW-{os.getpid()}", name="Analyser")
    if Job.objects.get().attempts == 1:
        os.kill(os.getpid(), signal.SIGKILL)
    return "/"
"""
START = """
start(fatal, actor=system_actor(Lab.objects.get()), title="Fatal")
assert os.environ["REDIS_URL"] or "celery" not in sys.modules
for thread in set(threading.enumerate()) - {threading.current_thread()}:
    thread.join()
"""

pytestmark = pytest.mark.only_on("sqlite")


@pytest.fixture
def home(transactional_db, lab, tmp_path):
    return copy_of_the_database(tmp_path)


def python(home, code, redis_url=""):
    variables = {"MESSWERK_HOME": str(home), "DATABASE_URL": "", "REDIS_URL": redis_url}
    return running(sys.executable, "-c", PRELUDE + code, env=os.environ | variables)


def outcome(home):
    """The job's state, its attempts, and how often its effect is there."""
    with closing(sqlite3.connect(home / "messwerk.sqlite3")) as database:
        query = "SELECT state, attempts, (SELECT count(*) FROM labs_instrument) FROM labs_job"
        return database.execute(query).fetchone()


def test_a_server_takes_up_the_job_that_a_killed_one_left(home):
    with python(home, START) as first:
        assert first.wait(40) == -signal.SIGKILL
    assert outcome(home) == ("storing", 1, 0)
    port = free_port()
    with python(home, f"main(['serve', '--port', '{port}'])"):
        wait_until(lambda: open_url(f"http://127.0.0.1:{port}/healthz", timeout=5).read())
        wait_until(lambda: outcome(home) == ("done", 2, 1))


@pytest.mark.skipif(not shutil.which("redis-server"), reason="redis-server is not installed")
def test_a_job_waits_for_redis_and_outlives_its_workers_process(home):
    port = free_port()
    url = f"redis://127.0.0.1:{port}/0"
    with python(home, START, url) as web:
        assert web.wait(40) == 0
    assert outcome(home) == ("queued", 0, 0)
    redis = ("redis-server", "--bind", "127.0.0.1", "--port", str(port), "--save", "")
    with running(*redis, cwd=home), python(home, "main(['worker', '--processes', '1'])", url):
        wait_until(lambda: outcome(home) == ("done", 2, 1))


@pytest.mark.parametrize("command", ["worker", "beat"])
def test_worker_and_beat_need_redis(tmp_path, command):
    refused = messwerk(tmp_path, command)
    assert refused.returncode == 1
    assert "REDIS_URL" in refused.stderr


def test_beat_calls_a_task_that_sends_the_daily_mail(monkeypatch):
    from config.celery import app

    calls = []
    monkeypatch.setattr("review.mail.send_daily_mail", lambda: calls.append("sent"))
    app.tasks[app.conf.beat_schedule["daily-mail"]["task"]].run()
    assert calls == ["sent"]


def test_the_daily_mail_is_tried_again_when_the_database_is_down(monkeypatch):
    from config.celery import send_daily_mail

    sending = Mock(side_effect=[OperationalError("connection refused"), (1, 0)])
    monkeypatch.setattr("review.mail.send_daily_mail", sending)
    assert send_daily_mail.apply().successful()
    assert sending.call_count == 2
