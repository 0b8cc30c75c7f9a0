"""The forms for a calibration, for blanks and for results at a legal limit."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import UTC
from decimal import Context, Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from common.errors import Invalid, Notice, Refusal
from common.forms.fields import NumberField
from common.forms.series import READING_OPTIONS, PastedForm
from common.messages import Message
from common.tables import Field, Options, Source, Table, read_series, read_table
from common.units import require_unit
from methods.experiments.pasting import numbers_given, pinned, source_in

_COLUMNS = (
    Field("x", "number", required=True, headers=("X", "content", "concentration", "Gehalt", "Konzentration")),
    Field("y", "number", required=True, headers=("Y", "signal", "response", "area", "Fläche", "Extinktion")),
    Field("weight", "number", headers=("w", "weights", "Gewicht", "Wichtung", "Gewichtung")),
)
_POWERS = {"1/x": 1, "1/x2": 2}
_WEIGHTS = Context(prec=10)


def _alpha() -> NumberField:
    return NumberField(label=_("Error probability α"), required=False, help_text=_("Empty means 0.01."))


def _texts(values: Iterable[Decimal]) -> list[str]:
    return [f"{value:f}" for value in values]


class _ResultsForm(PastedForm):
    """`notes` says what the reader skipped, once `inputs` has run."""

    notes: tuple[Notice, ...] = ()

    def unit_of(self, data: Mapping[str, Any]) -> str | None:
        """The page that shows the form adds a field for the unit, or knows it from the measurand."""
        return data.get("unit") or getattr(self, "measured_in", None) or None

    def series(self, source: Source, options: Options, field: str, unit: str | None = None) -> list[str]:
        try:
            series = read_series(source, unit=unit, options=options)
        except Refusal as refusal:
            raise pinned(refusal, field) from None
        if any(note.code in ("censored", "no_number") for note in series.notes):
            # Leaving out the lowest results would shrink s, and with it the limits.
            message = Message("Each result must be a number as measured, even a negative one: no “<” and no “n.b.”.")
            raise Invalid(message, field=field)
        self.notes += series.notes
        return _texts(series.values)


def _standards(source: Source, options: Options) -> Table:
    """Columns go by their headers. Only two columns may do without: a third could be a running number."""
    try:
        return read_table(source, _COLUMNS, zone=UTC, options=options)
    except Invalid as refusal:
        missing = {fault.field for fault in refusal.faults if fault.code == "column_missing"}
        if not missing:
            raise
    places = {"x": 0, "y": 1}
    message = Message("Give two columns, content and signal, or name the columns x, y and weight in a header.")
    # One header that is known settles the order.
    for mapping in [{name: places[name]} for name in places if missing == {name}] or [places]:
        try:
            table = read_table(source, _COLUMNS, zone=UTC, options=replace(options, mapping=mapping))
        except Invalid as refusal:
            if all(fault.code != "column_missing" for fault in refusal.faults):
                raise
        else:
            if len(table.headers) == len(places):
                return table
    raise Invalid(message)


def _weights(table: Table, rule: str) -> list[Decimal] | None:
    listed = any("weight" in row.values for row in table.rows)
    if listed and rule:
        raise Invalid(Message("The table has weights of its own."), field="weighting")
    if listed:
        if lacking := next((row for row in table.rows if "weight" not in row.values), None):
            raise Invalid(Message("Row %(row)s has no weight.", row=lacking.number), field="values")
        return [row.values["weight"] for row in table.rows]
    if not rule:
        return None
    if any(row.values["x"] <= 0 for row in table.rows):
        raise Invalid(Message("These weights need every content to be greater than 0."), field="weighting")
    return [_WEIGHTS.power(row.values["x"], -_POWERS[rule]) for row in table.rows]


class CalibrationForm(_ResultsForm):
    signals = forms.CharField(
        label=_("Signals of a sample"),
        required=False,
        strip=False,
        widget=forms.Textarea({"rows": 2, "class": "pasted", "spellcheck": "false"}),
        help_text=_("Replicates of one sample, one a line, to work out its content."),
    )
    quadratic = forms.BooleanField(label=_("Use a quadratic curve if the line fails Mandel's test"), required=False)
    weighting = forms.ChoiceField(
        label=_("Weights"),
        required=False,
        choices=[("", _("None, or as in the table")), ("1/x", "1/x"), ("1/x2", "1/x²")],
    )
    sample_weight = NumberField(
        label=_("Weight of the sample"),
        required=False,
        help_text=_("The weight that a standard of the same content would have."),
    )
    alpha = _alpha()

    rows = (("weighting", "sample_weight"), READING_OPTIONS)
    folded = ("weighting", "sample_weight", "alpha", *READING_OPTIONS)

    def shape(self) -> None:
        super().shape()
        self.fields["values"].label = _("Standards")
        self.fields["values"].help_text = _("Paste two columns: content and signal. A third needs the header “weight”.")

    def inputs(self, data: Mapping[str, Any]) -> dict[str, Any] | None:
        if (given := source_in(data)) is None:
            return None
        source, options, field = given
        try:
            table = _standards(source, options)
            if "x" in table.units and (unit := self.unit_of(data)):
                require_unit(table.units["x"], unit)
        except Refusal as refusal:
            raise pinned(refusal, field) from None
        self.notes = table.notes
        inputs: dict[str, Any] = {name: _texts(row.values[name] for row in table.rows) for name in ("x", "y")}
        if weights := _weights(table, data.get("weighting") or ""):
            inputs["weights"] = _texts(weights)
        if (signals := data.get("signals") or "").strip():
            inputs["signals"] = self.series(Source(signals), replace(options, sheet=None), "signals")
        if data.get("quadratic"):
            inputs["quadratic"] = True
        return inputs | numbers_given(data, "sample_weight", "alpha")


class BlanksForm(_ResultsForm):
    slope = NumberField(
        label=_("Slope of the calibration line"),
        required=False,
        help_text=_("Only if the results are signals, not contents."),
    )
    alpha = _alpha()

    rows = (READING_OPTIONS,)
    folded = ("alpha", *READING_OPTIONS)

    def inputs(self, data: Mapping[str, Any]) -> dict[str, Any] | None:
        if (given := source_in(data)) is None:
            return None
        self.notes = ()
        unit = self.unit_of(data) if data.get("slope") is None else None
        return {"values": self.series(*given, unit)} | numbers_given(data, "slope", "alpha")


class LegalLimitForm(_ResultsForm):
    limit = NumberField(label=_("Legal limit"), help_text=_("In the unit of the results."))

    rows = (READING_OPTIONS,)
    folded = READING_OPTIONS

    def inputs(self, data: Mapping[str, Any]) -> dict[str, Any] | None:
        if (given := source_in(data)) is None or data.get("limit") is None:
            return None
        self.notes = ()
        return {"values": self.series(*given, self.unit_of(data))} | numbers_given(data, "limit")
