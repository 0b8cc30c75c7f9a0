"""Who runs a job holds a lock that ends with the process. An open job that nobody holds is therefore to be run.

A heartbeat could not tell: on SQLite it would stop for as long as anyone writes.
"""

import sqlite3
from collections.abc import Iterator
from contextlib import AbstractContextManager, closing, contextmanager
from pathlib import Path

from django.conf import settings
from django.db import connection

from labs.models import Job


def holding(job: Job) -> AbstractContextManager[bool]:
    """Gives whether the lock was free."""
    return _file_lock(job) if connection.vendor == "sqlite" else _advisory_lock(job)


def remove_lock(job: Job) -> None:
    _path(job).unlink(missing_ok=True)


def _path(job: Job) -> Path:
    return Path(settings.HOME, "locks", job.key.hex)


@contextmanager
def _file_lock(job: Job) -> Iterator[bool]:
    """An empty database, since SQLite's locks work on every system, between threads as between processes."""
    _path(job).parent.mkdir(exist_ok=True)
    with closing(sqlite3.connect(_path(job), timeout=0)) as lock:
        try:
            lock.executescript("PRAGMA journal_mode=OFF; BEGIN IMMEDIATE")
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                raise
        yield lock.in_transaction


@contextmanager
def _advisory_lock(job: Job) -> Iterator[bool]:
    def call(function: str) -> bool:
        with connection.cursor() as cursor:
            cursor.execute(f"SELECT {function}(%s)", [job.key.int >> 65])
            return cursor.fetchone()[0]

    held = call("pg_try_advisory_lock")
    try:
        yield held
    finally:
        if held:
            call("pg_advisory_unlock")
