"""The page of every import: paste or upload, see how it was read, then store."""

import re
from dataclasses import replace
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from common.display import say
from common.errors import Fault, Invalid, Notice, Refusal
from common.export import Rows
from common.forms.fields import ParsedField
from common.forms.series import READING_OPTIONS, PastedForm, has_pasted, pasted
from common.listing import Column
from common.listing import Table as Listing
from common.messages import Message
from common.tables import Options, Source, Table
from common.tables.grid import letter
from common.views.reading import ListPage
from common.views.writing import TablePage
from labs.jobs import start
from labs.jobs.importing import import_table
from labs.models import Import, Job
from labs.services.import_head import HEAD_LINES, head_of
from labs.services.importing import Importer, content_of, refuse_repeat, row_text, seen_before, store_table
from labs.views.evidence import DocumentedPage

PREVIEW_ROWS = 8
_MAPPED = "column_"
_HEAD_ONLY = Message("This table is large, so only its head was checked. The import checks every row.")
_UNREAD = Message("This workbook is too large for a preview. The import checks every row.")


class ColumnField(ParsedField):
    def parse(self, text: str) -> int:
        if not re.fullmatch("[A-Za-z]{1,2}", text):
            raise Invalid(Message("Name the column by its letter, such as C."))
        return sum((ord(sign) - ord("A") + 1) * 26**place for place, sign in enumerate(text.upper()[::-1])) - 1


class ImportForm(PastedForm):
    again = forms.BooleanField(label=_("Import it although it was imported before"), required=False)
    day_first = forms.ChoiceField(
        label=_("Dates such as 03/04/2026"),
        required=False,
        choices=[("", _("Detect")), ("day", _("Day first")), ("month", _("Month first"))],
    )

    folded_label = _("How to read it, and which column is which")
    rows: Any = ()

    def __init__(self, *args: Any, importer: type[Importer], **kwargs: Any) -> None:
        self.importer = importer
        super().__init__(*args, **kwargs)

    def shape(self) -> None:
        super().shape()
        self.fields["values"].label = _("Table")
        self.fields["values"].help_text = _("Paste the cells from a spreadsheet, with their header row.")
        mapped = [_MAPPED + field.name for field in self.importer.columns]
        for name, label in zip(mapped, self.importer.columns.values(), strict=True):
            self.fields[name] = ColumnField(label=label, required=False)
            self.fields[name].alternative = True  # type: ignore[attr-defined]
            self.fields[name].widget.attrs["placeholder"] = _("Column letter")
        again = () if self["again"].value() else ("again",)
        self.folded = (*self.folded, *again, "day_first", *READING_OPTIONS, *mapped)
        self.rows = (*self.rows, READING_OPTIONS, *(mapped[start : start + 3] for start in range(0, len(mapped), 3)))

    def add_refusal(self, refusal: Refusal) -> None:
        """What is wrong in a row is told with its row and column, above the form."""
        for fault in refusal.faults:
            text = row_text(fault, self.importer.columns)
            if fault.code == "mark_needed":
                # One choice settles them all, so it is asked once, at its switch.
                if "decimal_mark" not in self.errors:
                    self.add_error("decimal_mark", text)
            elif fault.row is not None:
                self.add_error(None, f"{text} {say(fault.remedy)}".strip())
            elif fault.code in ("column_missing", "column_unclear") and f"{_MAPPED}{fault.field}" in self.fields:
                self.add_error(f"{_MAPPED}{fault.field}", text)
            else:
                self.add_error(fault.field if fault.field in self.fields else None, text)
        if "again" in self.errors:
            self.folded = [name for name in self.folded if name != "again"]


def source_and_options(data: dict[str, Any]) -> tuple[Source, Options]:
    """Take them out of the form's data."""
    source, options, _field = pasted(data)
    columns = {name.removeprefix(_MAPPED): data.pop(name) for name in list(data) if name.startswith(_MAPPED)}
    day_first = {"day": True, "month": False}.get(data.pop("day_first"))
    mapping = {name: index for name, index in columns.items() if index is not None}
    return source, replace(options, mapping=mapping, day_first=day_first)


class ImportPage(TablePage):
    form_class: Any = ImportForm
    preview_template = "labs/import_preview.html"
    preview_hint = _("Here you see how the table is read, before anything is stored.")
    submit_label = _("Import")
    importer: type[Importer]

    @property
    def permission(self) -> Any:  # type: ignore[override]
        return self.importer.permission

    def template_rows(self) -> Rows:
        example = self.importer.example
        shown = {field.name: label for field, label in self.importer.columns.items() if field.name in example}
        return [list(shown.values()), [example[name] for name in shown]]

    def get_form(self, **options: Any) -> Any:
        return super().get_form(importer=self.importer, **options)

    def preview(self, data: dict[str, Any]) -> dict[str, Any] | None:
        if not has_pasted(data):
            return None
        source, options = source_and_options(data)
        del data["again"]
        importer = self.importer(self.actor, **data)
        seen = seen_before(importer, source, options)
        notices = [Notice("seen_before", seen)] if seen else []
        head = head_of(source, rows=importer.rows_at_once)
        is_cut = head.is_cut
        try:
            table = head.read(importer, options)
            if table is None:
                return {"notices": [Notice("unread", _UNREAD), *notices]}
            if len(table.rows) > importer.rows_at_once:
                table, is_cut = replace(table, rows=table.rows[: min(HEAD_LINES, importer.rows_at_once)]), True
            notices = [*table.notes, *importer.check(table), *notices]
        except Refusal as refusal:
            refusal.faults = [*[Fault(_HEAD_ONLY)] * is_cut, *refusal.faults]
            raise
        notices = [*[Notice("head_only", _HEAD_ONLY)] * is_cut, *notices]
        return {"notices": notices, "count": len(table.rows), **self._head(table)}

    def _head(self, table: Table) -> dict[str, Any]:
        head = table.rows[:PREVIEW_ROWS]
        labels = {field.name: label for field, label in self.importer.columns.items()}
        names = [name for name in labels if name in table.columns or any(name in row.values for row in head)]
        return {
            "columns": [(labels[name], letter(table.columns[name]) if name in table.columns else "") for name in names],
            "rows": [(row.number, [row.values.get(name) for name in names]) for row in head],
        }

    def save(self, data: dict[str, Any]) -> Any:
        source, options = source_and_options(data)
        again = data.pop("again")
        importer = self.importer(self.actor, **data)
        head = head_of(source, rows=importer.rows_at_once)
        try:
            table = head.read(importer, options)
        except Refusal as refusal:
            # What a switch of this form can mend is asked here. The job tells the faults of all rows at once.
            if not head.is_cut or any(fault.row is None or fault.code == "mark_needed" for fault in refusal.faults):
                raise
            table = None
        if table and not head.is_cut and len(table.rows) <= importer.rows_at_once:
            return self.imported(table, store_table(importer, table, source, options, again=again))
        if not again:
            refuse_repeat(importer, source, options)
        self.done = _("The import has started.")
        return self._start(source, options=options, again=again, choices=data)

    def _start(self, source: Source, **given: Any) -> Job:
        return start(
            import_table,
            actor=self.actor,
            title=f"{self.get_title()}: {source.name}" if source.name else self.get_title(),
            page=f"{type(self).__module__}.{type(self).__name__}",
            route=self.kwargs,
            query=self.request.GET.urlencode(),
            content=content_of(source),
            name=source.name,
            is_pasted=isinstance(source.content, str),
            **given,
        )

    def imported(self, table: Table, stored: Any) -> Any:
        self.tell(table.notes)
        self.done = _("Rows imported: %(count)s.") % {"count": len(table.rows)}
        return self.after(stored)

    def after(self, stored: Any) -> Any:
        """Where to go. A job calls it too, on a page of its own with the same route, and keeps its messages."""
        raise NotImplementedError


class ImportTable(Listing):
    name = Column(_("File"), link=True)
    rows_read = Column(_("Rows"), accessor="rows", figure=True, orderable=True)
    created_at = Column(_("When"))
    created_by = Column(_("Who"))


class ImportList(ListPage):
    model = Import
    table = ImportTable
    search = ("name", "created_by")
    empty = _("Every table that is imported is kept here, with its original file.")


class ImportDetail(DocumentedPage):
    model = Import
    fields = ("name", "rows", "created_at")
