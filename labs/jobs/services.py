"""Starting and cancelling."""

from typing import Any

from django.conf import settings
from django.db import transaction

from common import clock
from common.access import Permission
from common.display import language
from labs.actors import Actor
from labs.jobs.arguments import pack
from labs.jobs.dispatch import wake
from labs.jobs.files import File, keep_result
from labs.jobs.registry import Work, kind_of
from labs.jobs.runner import run_job
from labs.models import Job
from labs.services.records import require_own


def _new(actor: Actor, kind: str, title: str) -> Job:
    actor.require(Permission.READ)
    starter = {"created_by": actor.name, "account": actor.account, "language": language()}
    return Job(lab=actor.lab, kind=kind, title=str(title)[:200], **starter)


def start(work: Work, /, *, actor: Actor, title: str, **arguments: Any) -> Job:
    """Whether the actor may do the work is for the work's services to check."""
    job = _new(actor, kind_of(work), title)
    job.arguments = pack(job, arguments)
    job.save()
    if settings.JOBS_INLINE:
        run_job(job)
        job.refresh_from_db()
    else:
        transaction.on_commit(wake)
    return job


def add_finished(*, actor: Actor, title: str, result: File | str) -> Job:
    """For the demo."""
    job = _new(actor, "example", title)
    job.state, job.finished_at = Job.State.DONE, clock.now()
    for name, value in keep_result(job, result).items():
        setattr(job, name, value)
    job.save()
    return job


def may_cancel(actor: Actor, job: Job) -> bool:
    return job.state in Job.STOPPABLE and (job.account == actor.account or actor.may(Permission.MANAGE))


def cancel(*, actor: Actor, job: Job) -> None:
    """A job that is already storing, or has ended, is left as it is."""
    require_own(actor, job)
    actor.require(Permission.READ if job.account == actor.account else Permission.MANAGE)
    if job.state in Job.STOPPABLE:
        stoppable = Job.objects.filter(pk=job.pk, state__in=Job.STOPPABLE)
        stoppable.update(state=Job.State.CANCELLED, finished_at=clock.now(), arguments="")
