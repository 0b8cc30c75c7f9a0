from datetime import date
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext_lazy as _

from common.errors import Notice, Refusal, or_refusal
from common.tables import Field, Table
from common.tables.words import STATE, YES_OR_NO
from common.units import require_unit
from labs.models import Import
from labs.selectors.codes import Codes
from labs.services.importing import Importer
from methods.models import ControlValue
from methods.services.control.values import Drafting, Entry, find_chart, record_values

_RERUN = ("rerun after a signal", "Wiederholungsmessung", "Wiederholungsmessung nach einem Signal")


class ControlValueImporter(Importer):
    """`chart` is chosen for rows that name none; with `confirmed`, wild values are not asked about."""

    kind = "control-values"
    columns = {
        Field("chart", headers=("control chart", "Regelkarte", "Karte")): _("Control chart"),
        Field("measured_at", "moment"): _("Measured at"),
        Field("value", "number", required=True, headers=("value 1", "Wert 1", "Messwert 1")): _("Value"),
        Field("second", "number", headers=("second value", "zweiter Wert", "value 2", "Wert 2", "Messwert 2")): _(
            "Second value"
        ),
        Field("unit"): _("Unit"),
        Field("operator"): _("Operator"),
        Field("note", headers=("Bemerkung", "comment", "Kommentar")): _("Note"),
        Field("procedure"): _("Procedure"),
        Field("instrument"): _("Instrument"),
        Field("rerun", headers=_RERUN, choices=YES_OR_NO): _("rerun after a signal"),
        STATE: _("Verdict"),
    }
    example = {
        "chart": "S-20846/UVF-1",
        "measured_at": date(2026, 3, 2),
        "value": Decimal("9.9"),
        "unit": "mg/kg",
        "operator": "",
    }

    def _entry(self, codes: Codes, values: dict[str, Any], second_unit: str | None) -> Entry:
        named = {name: values.pop(name) for name in ("chart", "procedure", "instrument") if name in values}
        if chosen := self.choices.get("chart"):
            named.setdefault("chart", chosen.code)
        chart = find_chart(codes, **named)
        require_unit(second_unit, chart.unit)
        return Entry(chart=chart, confirmed=self.choices.get("confirmed", True), **values)

    def _entries(self, table: Table) -> dict[int, Entry | Refusal]:
        codes, second_unit = Codes(self.actor), table.units.get("second")
        return {row.number: or_refusal(self._entry, codes, dict(row.values), second_unit) for row in table.rows}

    def check(self, table: Table) -> list[Notice]:
        Drafting(self.actor).draft_all(self._entries(table))
        return []

    def store(self, table: Table, origin: Import) -> list[ControlValue]:
        return record_values(actor=self.actor, rows=self._entries(table), origin=origin)
