"""The lab's results in rounds and comparisons, one a row."""

from datetime import date
from decimal import Decimal
from functools import partial
from typing import Any

from django.utils.translation import gettext_lazy as _

from common.errors import Notice
from common.messages import Message
from common.tables import Field, Table
from common.tables.words import STATE
from common.units import require_unit
from interlab.models import ProficiencyTest
from interlab.services.proficiency import record_proficiency_test
from labs.models import Import
from labs.selectors.codes import Codes
from labs.services.row_import import ROWS_AT_ONCE, enter_rows, rehearsal
from methods.models import Procedure
from methods.services.judging import choose_measurand
from methods.services.variable_import import VARIABLES, VariableImporter

_KINDS = {
    "round": "round, proficiency test, Runde, Eignungsprüfung, Ringversuch",
    "comparison": "comparison, comparison with another lab, Laborvergleich, Vergleich mit einem anderen Labor",
}
_REPORTED = ("report", "report received on", "Bericht", "Berichtsdatum", "Bericht eingegangen am")
_ASSIGNED = ("assigned value", "zugewiesener Wert", "Sollwert")
_U_ASSIGNED = ("u of the assigned value", "u des zugewiesenen Werts")


def failures(tests: list[ProficiencyTest]) -> list[Notice]:
    codes = sorted({test.procedure.code for test in tests if not test.passed})
    return [Notice("failed", Message("%(code)s failed, and needs a corrective action.", code=code)) for code in codes]


class ProficiencyImporter(VariableImporter):
    kind = "proficiency-tests"
    rows_at_once = ROWS_AT_ONCE
    columns = {
        Field("provider", required=True, headers=("Anbieter", "Veranstalter")): _("Provider"),
        Field("round", required=True, headers=("Runde",)): _("Round"),
        Field("procedure", required=True): _("Procedure"),
        Field("measurand"): _("Measurand"),
        Field("matrix"): _("Matrix"),
        Field("measured_on", "date", required=True): _("Measured on"),
        Field("reported_on", "date", required=True, headers=_REPORTED): _("Report received on"),
        Field("value", "number", required=True, headers=("own result", "eigenes Ergebnis")): _("Own result"),
        Field("assigned", "number", required=True, headers=_ASSIGNED): _("Assigned value"),
        Field("unit"): _("Unit"),
        Field("sigma_pt", "number", headers=("σ_pt",)): "σ_pt",
        Field("printed_z", "number", headers=("z as printed", "z laut Bericht")): _("z as printed"),
        Field("u", "number", headers=("own u", "eigenes u")): _("Own u"),
        Field("u_assigned", "number", headers=_U_ASSIGNED): _("u of the assigned value"),
        Field("kind", headers=("Art",), choices=_KINDS): _("Kind"),
        VARIABLES: _("Further variables"),
        Field("note", headers=("Bemerkung", "comment", "Kommentar")): _("Note"),
        STATE: _("Verdict"),
    }
    example = {
        "provider": "PT GmbH",
        "round": "2026-A",
        "procedure": "S-20846",
        "measured_on": date(2026, 3, 2),
        "reported_on": date(2026, 4, 15),
        "value": Decimal("8.8"),
        "assigned": Decimal("9.1"),
        "unit": "mg/kg",
        **dict.fromkeys(("measurand", "matrix", "sigma_pt", "printed_z", "u", "u_assigned")),
    }

    def _enter(self, codes: Codes, units: dict[str, str], values: dict[str, Any]) -> ProficiencyTest:
        procedure = codes.find(Procedure, values.pop("procedure"), "procedure")
        measurand = choose_measurand(procedure, values.pop("measurand", None))
        for name in values.keys() & {"assigned", "sigma_pt", "u", "u_assigned"}:
            require_unit(units.get(name), measurand.unit)
        return record_proficiency_test(actor=self.actor, procedure=procedure, measurand=measurand, **values)

    def _enter_all(self, table: Table) -> list[ProficiencyTest]:
        return list(enter_rows(self, table, partial(self._enter, Codes(self.actor), table.units)).values())

    def check(self, table: Table) -> list[Notice]:
        with rehearsal():
            return failures(self._enter_all(table))

    def store(self, table: Table, origin: Import) -> list[ProficiencyTest]:
        return self._enter_all(table)
