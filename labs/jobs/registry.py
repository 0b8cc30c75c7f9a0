"""The kinds of job. A row names its kind, so a function may move between two versions."""

from collections.abc import Callable
from typing import Any, TypeVar

from django.utils.module_loading import autodiscover_modules

from labs.jobs.files import File

Work = Callable[..., File | str]
W = TypeVar("W", bound=Work)

_works: dict[str, Work] = {}


def job(kind: str) -> Callable[[W], W]:
    """Marks `work(run, **arguments)` in an app's `jobs.py`. It gives a file to download, or the address to go to."""

    def register(work: Any) -> Any:
        work.job_kind = kind
        if _works.setdefault(kind, work) is not work:
            raise ValueError(f"There already is a job named {kind}.")
        return work

    return register


def kind_of(work: Any) -> str:
    return work.job_kind


def work_of(kind: str) -> Work:
    if kind not in _works:
        autodiscover_modules("jobs")
    return _works[kind]
