"""Pasted cells or a file as the inputs of an experiment. What is stored is all that was entered, or it is refused."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import UTC
from decimal import Decimal
from typing import Any

from django import forms

from common.errors import Invalid, Notice, Refusal, about
from common.forms.series import READING_OPTIONS, PastedForm, pasted
from common.messages import Message
from common.tables import Field, Options, Source, Table, read_series, read_table
from common.units import require_unit

_LEFT_OUT = ("no_number", "censored", "rows_incomplete")


class ResultsForm(PastedForm):
    """`label` and `hint` say what to paste. `notes` are the reader's remarks, once `inputs` has run."""

    folded: Sequence[str] = READING_OPTIONS
    label: Any = None
    hint: Any = None
    notes: tuple[Notice, ...] = ()

    def shape(self) -> None:
        super().shape()
        field = self.fields["values"]
        field.label, field.help_text = self.label or field.label, self.hint or field.help_text

    def series(self, data: Mapping[str, Any], text_field: str | None = None) -> list[str] | None:
        """The results in `values` or `file`, or else those pasted into `text_field`."""
        found = source_in({**data, "values": data.get(text_field), "file": None} if text_field else data)
        if not found:
            return None
        source, options, field = found
        with about(text_field or field):
            series = read_series(source, unit=_unit(data), options=options)
            self._keep(series.notes)
        return [text(value) for value in series.values]

    def table(
        self, data: Mapping[str, Any], fields: Sequence[Field], *, replicates: bool = False
    ) -> list[dict[str, Any]] | None:
        if not (found := source_in(data)):
            return None
        source, options, field = found
        try:
            table = _by_header_or_place(source, fields, options, replicates)
            self._keep(table.notes)
            given = sorted({*table.units.values(), *(row.values.get("unit", "") for row in table.rows)} - {""})
            for unit in given:
                require_unit(unit, _unit(data) or given[0])
        except Invalid as refusal:
            raise pinned(refusal, field) from None
        return [row.values for row in table.rows]

    def _keep(self, notes: Iterable[Notice]) -> None:
        for note in notes:
            if note.code in _LEFT_OUT:
                message = Message(
                    "Each result must be a plain number: no empty cell, no “n.d.”, no < or >. Enter the raw values."
                )
                raise Invalid(message)
            self.notes += (note,)


def lines_field(label: Any, help_text: Any, *, required: bool = True) -> forms.CharField:
    widget = forms.Textarea({"rows": 4, "spellcheck": "false"})
    return forms.CharField(label=label, help_text=help_text, required=required, max_length=50_000, widget=widget)


def lines(typed: str | None) -> list[str]:
    return [line.strip() for line in (typed or "").splitlines() if line.strip()]


def text(number: Decimal | int) -> str:
    return f"{Decimal(number):f}"


def numbers_given(data: Mapping[str, Any], *names: str) -> dict[str, str]:
    return {name: text(data[name]) for name in names if data.get(name) is not None}


def _unit(data: Mapping[str, Any]) -> str | None:
    return getattr(data.get("measurand"), "unit", None) or data.get("unit") or None


def source_in(data: Mapping[str, Any]) -> tuple[Source, Options, str] | None:
    given = {name: data.get(name) or "" for name in ("values", "file", *READING_OPTIONS)}
    return pasted(given) if given["values"].strip() or given["file"] else None


def pinned(refusal: Refusal, field: str) -> Refusal:
    """A column is no field of the form, so its faults go where the table was entered."""
    refusal.faults = [fault if fault.field == "sheet" else replace(fault, field=field) for fault in refusal.faults]
    return refusal


def _by_header_or_place(source: Source, fields: Sequence[Field], options: Options, replicates: bool) -> Table:
    """Columns go by their place only if no header is known and there is none to spare."""
    try:
        return read_table(source, fields, zone=UTC, options=options, replicates=replicates)
    except Invalid as refusal:
        if [fault.code for fault in refusal.faults] != ["column_missing"] * len(fields):
            raise
        places = replace(options, mapping={field.name: at for at, field in enumerate(fields)})
        table = read_table(source, fields, zone=UTC, options=places, replicates=replicates)
        if any(note.code == "columns_ignored" for note in table.notes):
            raise
        return table
