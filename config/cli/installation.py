"""Opens the installation that a command works on."""

import argparse
import os
import sys
import tempfile
from pathlib import Path

import django
from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.core.files.storage import storages

from common.errors import Refusal
from config.cli import database
from config.home import data_folder

DEMO_HELP = "work on the demo's data folder, unless MESSWERK_HOME names one"


def add_demo_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--demo", action="store_true", help=DEMO_HELP)


def load(*, demo: bool, alone: bool = False) -> None:
    # Set either way, so that a stray variable cannot turn on the demo's one-click sign-in.
    os.environ["MESSWERK_DEMO"] = "1" if demo else "0"
    os.environ["DJANGO_SETTINGS_MODULE"] = "config.settings"
    try:
        folder = data_folder(demo=demo)
    except OSError as error:
        raise _unwritable(error.filename, error) from error
    try:
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise _unwritable(folder, error) from error
    _claim(folder, alone=alone)
    django.setup()
    try:
        storages["default"]
    except (ImproperlyConfigured, TypeError) as error:
        raise Refusal(f"Check MESSWERK_STORAGE and MESSWERK_STORAGE_OPTIONS: {error}") from error


def _claim(folder: Path, *, alone: bool) -> None:
    """Until the process ends. Commands share the folder, but a restore must not swap the data under any of them."""
    if sys.platform == "win32":  # which refuses to move a database that is open
        return
    import fcntl

    try:
        fcntl.flock(os.open(folder, os.O_RDONLY), (fcntl.LOCK_EX if alone else fcntl.LOCK_SH) | fcntl.LOCK_NB)
    except BlockingIOError as error:
        if alone:
            raise Refusal(f"Messwerk is running on {folder}. Stop the server and the worker first.") from error
        raise Refusal(f"A backup is being restored in {folder}. Wait until that has ended.") from error
    except OSError:
        pass  # a drive without locks


def load_existing(*, demo: bool, wait: bool = False) -> None:
    """For the commands that leave migrating to `serve`."""
    load(demo=demo)
    if wait:
        database.wait_until_migrated()
    if database.is_empty():
        raise Refusal(
            f"There is no data in {database.place()} yet. Start `messwerk serve` first; for the demo, add --demo."
        )
    if database.needs_migration():
        raise Refusal("The database is from an older version. Start `messwerk serve` once to upgrade it.")


def refuse_other_kind_of_data() -> None:
    """The demo signs anyone in, so it must never open real records, nor real work begin among its accounts."""
    kinds = database.demo_flags()
    if settings.DEMO and False in kinds:
        raise Refusal(f"There is real data in {database.place()}. The demo needs a place of its own.")
    if not settings.DEMO and True in kinds:
        raise Refusal(f"There is demo data in {database.place()}. Add --demo, or keep real data somewhere else.")


def _unwritable(folder: object, error: OSError) -> Refusal:
    return Refusal(f"Cannot write to the data folder {folder}: {error.strerror}. Name another in MESSWERK_HOME.")
