"""The one way in for a table of records: read, check every row, then store all or nothing."""

import hashlib
from collections.abc import Mapping
from typing import Any, ClassVar

from django.utils import timezone
from django.utils.translation import gettext as _

from common.access import Permission
from common.display import say
from common.errors import Fault, Invalid, Notice
from common.messages import Message
from common.tables import Field, Options, Source, Table, read_table
from labs.actors import Actor
from labs.models import Import
from labs.services import records
from labs.services.attachments import store_file
from labs.services.audit import writing


class Importer:
    """`columns` gives each field the label that heads it in the template; `example` is the template's row."""

    kind: ClassVar[str]
    permission = Permission.RECORD
    columns: ClassVar[Mapping[Field, Any]]
    example: ClassVar[Mapping[str, Any]]
    replicates = False
    # More would take over two seconds, so the page hands them to a job.
    rows_at_once = 3000

    def __init__(self, actor: Actor, **choices: Any) -> None:
        self.actor, self.choices = actor, choices

    def read(self, source: Source, options: Options) -> Table:
        zone = self.actor.lab.zone
        return read_table(source, list(self.columns), zone=zone, options=options, replicates=self.replicates)

    def check(self, table: Table) -> list[Notice]:
        """Refuse with every faulty row, and store nothing."""
        raise NotImplementedError

    def store(self, table: Table, origin: Import) -> Any:
        """Gives what was stored."""
        raise NotImplementedError


def row_text(fault: Fault, columns: Mapping[Field, Any]) -> str:
    """The fault with its row and column, if it has any."""
    if fault.row is None or fault.names_its_row:
        return say(fault.message)
    column = next((f", {label}" for field, label in columns.items() if field.name == fault.field), "")
    return _("Row %(row)s: %(fault)s") % {"row": f"{fault.row}{column}", "fault": say(fault.message)}


def content_of(source: Source) -> bytes:
    return source.content if isinstance(source.content, bytes) else source.content.encode(errors="replace")


def _identity(source: Source, options: Options) -> str:
    """Another sheet of the same workbook is another table."""
    return hashlib.sha256(content_of(source) + (options.sheet or "").encode(errors="replace")).hexdigest()


def seen_before(importer: Importer, source: Source, options: Options) -> Message | None:
    earlier = Import.objects.visible_to(importer.actor).filter(kind=importer.kind, sha256=_identity(source, options))
    if first := earlier.first():
        when = timezone.localtime(first.created_at, importer.actor.lab.zone)
        return Message("%(who)s already imported this on %(when)s.", who=first.created_by, when=when)
    return None


def refuse_repeat(importer: Importer, source: Source, options: Options) -> None:
    if seen := seen_before(importer, source, options):
        raise Invalid(seen, field="again")


def store_table(importer: Importer, table: Table, source: Source, options: Options, *, again: bool = False) -> Any:
    actor = importer.actor
    with writing(actor, importer.permission):
        if not again:
            refuse_repeat(importer, source, options)
        name = (source.name or "pasted.txt")[-200:]
        fields = {"kind": importer.kind, "name": name, "sha256": _identity(source, options), "rows": len(table.rows)}
        origin = records.create(actor, Import, fields)
        stored = importer.store(table, origin)
        store_file(actor, origin, name=name, content=content_of(source), locked=True)
    return stored


def run_import(importer: Importer, source: Source, options: Options, *, again: bool = False) -> tuple[Table, Any]:
    importer.actor.require(importer.permission)
    table = importer.read(source, options)
    return table, store_table(importer, table, source, options, again=again)
