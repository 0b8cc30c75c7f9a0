"""`messwerk backup`."""

import argparse
import os
import signal
import tempfile
from pathlib import Path

from django.conf import settings

from common.errors import Refusal
from common.storage import flush_to_disk
from config.archive.format import Manifest, begins_as_backup
from config.cli import database, installation


def register(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser("backup", help="save all data in one file, also while the server runs")
    parser.add_argument("file", metavar="FILE", type=Path, help="the ZIP file to write")
    parser.add_argument("--overwrite", action="store_true", help="replace an earlier backup of that name")
    installation.add_demo_option(parser)
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that the draft is removed
    installation.load(demo=options.demo)
    if not database.demo_flags():
        raise Refusal(f"There is no data in {database.place()} to back up. For the demo, add --demo.")
    database.needs_migration()  # refuses newer data; older data is saved as it is
    try:
        manifest = _write(options.file, overwrite=options.overwrite)
    except OSError as error:
        cause = error.strerror or error
        if error.filename and Path(error.filename).is_relative_to(settings.MEDIA_ROOT):
            cause = f"{cause}: {error.filename}"
        raise Refusal(f"Cannot write the backup {options.file}: {cause}.") from error
    print(f"Saved {manifest.summary()} in {options.file}")


def _write(target: Path, *, overwrite: bool) -> Manifest:
    from config.archive.saving import save

    _check(target, overwrite=overwrite)
    descriptor, name = tempfile.mkstemp(dir=target.parent, prefix=".messwerk-backup-", suffix=".part")  # mode 0600
    draft = Path(name)
    try:
        with os.fdopen(descriptor, "wb") as file:
            manifest = save(file)
        flush_to_disk(draft)
        if overwrite or not _linked(draft, target):
            _check(target, overwrite=overwrite)
            draft.replace(target)
        flush_to_disk(target.parent)
    finally:
        draft.unlink(missing_ok=True)
    return manifest


def _linked(draft: Path, target: Path) -> bool:
    """Unlike a rename, a link never replaces what has appeared meanwhile. Some drives have no links."""
    try:
        os.link(draft, target)
    except OSError:
        return False
    return True


def _check(target: Path, *, overwrite: bool) -> None:
    if target.is_dir():
        raise Refusal(f"{target} is a folder. Name a file, such as {target / 'messwerk.zip'}.")
    if target.resolve().is_relative_to(Path(settings.MEDIA_ROOT).resolve()):
        raise Refusal(f"{target} is among the files to back up. Name another place.")
    if not os.path.lexists(target):
        return
    if not target.is_file() or (target.stat().st_size and not begins_as_backup(target)):
        raise Refusal(f"{target} exists, and is no backup. Name another file.")
    if not overwrite:
        raise Refusal(f"{target} exists. Name another file, or add --overwrite.")
