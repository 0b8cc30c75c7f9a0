"""`messwerk restore`."""

import argparse
import os
import signal
from pathlib import Path

from django.conf import settings
from django.db import DatabaseError, connection

from common.errors import Refusal
from config.archive.format import Reader, reading
from config.cli import database, installation


def register(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser("restore", help="bring back the data of a backup, and verify it")
    parser.add_argument("file", metavar="FILE", type=Path, help="a file that `messwerk backup` wrote")
    parser.add_argument("--replace", action="store_true", help="if there is data already, move it aside")
    installation.add_demo_option(parser)
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that the stage is removed
    with reading(options.file) as backup:
        _refuse_wrong_folder(backup, demo=options.demo)
        installation.load(demo=options.demo, alone=True)
        _restore(backup, replace=options.replace)
    from review.verification import first_alteration

    print("Verifying …", flush=True)
    if alteration := first_alteration():
        raise Refusal(f"The data is restored, but the backup holds an altered record. {alteration}")
    print("Nothing was altered.")


def _restore(backup: Reader, *, replace: bool) -> None:
    from config.archive import loading, schema, staging

    if not schema.are_known(backup.manifest.migrations):
        raise backup.too_new(backup.manifest.version)
    if (place := _place_with_data()) and not replace:
        raise Refusal(f"There is data in {place}. Restore somewhere else, or add --replace to move it aside.")
    print(f"Restoring the backup of {backup.manifest.created_at} …", flush=True)
    try:
        with staging.staged() as old_places:
            loading.load(backup)
            cancelled = loading.cancel_open_jobs()
    except (OSError, DatabaseError) as error:
        raise Refusal(f"Nothing was restored: {error}") from error
    print(f"Restored {backup.manifest.summary()} in {database.place()}.")
    if old_places:
        print(f"What was there before is kept in {' and '.join(old_places)}.")
    if cancelled:
        print(f"Unfinished jobs that were cancelled: {cancelled}.")


def _refuse_wrong_folder(backup: Reader, *, demo: bool) -> None:
    """`serve` would refuse the data there."""
    if demo and not backup.manifest.demo:
        raise Refusal(f"{backup.path} holds real data. Leave out --demo.")
    if backup.manifest.demo and not demo and not os.environ.get("MESSWERK_HOME"):
        raise Refusal(f"{backup.path} holds demo data. Add --demo, or name a folder in MESSWERK_HOME.")


def _place_with_data() -> str | None:
    from config.archive.saving import stored_files

    if connection.vendor == "postgresql":
        tables = connection.introspection.table_names()
        if tables and "labs_lab" not in tables:
            raise Refusal(f"There are tables of another program in {database.place()}. Name an empty database.")
        if database.demo_flags():
            return database.place()
    elif Path(connection.settings_dict["NAME"]).exists():
        try:
            if database.demo_flags():
                return database.place()
        except DatabaseError:  # damaged, which is a reason to restore, but none to discard it
            return database.place()
    if not any(stored_files()):
        return None
    return "the storage in MESSWERK_STORAGE" if os.environ.get("MESSWERK_STORAGE") else str(settings.MEDIA_ROOT)
