"""Long work. A job is a row; a thread or a Celery worker runs whichever rows are open and held by nobody."""

from labs.jobs import importing
from labs.jobs.files import File
from labs.jobs.registry import job
from labs.jobs.run import Run
from labs.jobs.services import add_finished, cancel, start

__all__ = ["File", "Run", "add_finished", "cancel", "importing", "job", "start"]
