"""Results from a LIMS become statements."""

from datetime import date
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext_lazy as _

from common.errors import Invalid, Notice, Refusal, or_refusal
from common.messages import Message
from common.tables import Field, Table
from common.tables.words import STATE
from labs.models import Import, Instrument
from labs.selectors.codes import Codes
from methods.models import Procedure
from methods.services.variable_import import VARIABLES, VariableImporter
from uncertainty.calc.evaluation import check_replicates
from uncertainty.models import Statement
from uncertainty.services.statements import Measurement, draft_statements, issue_statements

_LANGUAGES = {"de": "de, Deutsch, German", "en": "en, Englisch, English"}


def _measurement(codes: Codes, values: dict[str, Any]) -> Measurement:
    check_replicates(values.get("replicates", 1))
    if not 1 <= values.get("supersedes", 1) <= 2**62:
        raise Invalid(Message("This lab has no such record."), field="supersedes")
    procedure = codes.find(Procedure, values["procedure"], "procedure")
    instrument = codes.find(Instrument, values["instrument"], "instrument")
    return Measurement(**values | {"procedure": procedure, "instrument": instrument})


class StatementImporter(VariableImporter):
    kind = "statements"
    columns = {
        Field("sample", "code", required=True, longest=100): _("Sample"),
        Field("procedure", required=True): _("Procedure"),
        Field("instrument", required=True): _("Instrument"),
        Field("value", "reading", required=True): _("Result"),
        Field("unit"): _("Unit"),
        Field("measured_at", "moment"): _("Measured at"),
        Field("measurand"): _("Measurand"),
        Field("matrix"): _("Matrix"),
        Field("operator", longest=200): _("Operator"),
        Field("replicates", "integer", headers=("Anzahl der Bestimmungen", "Bestimmungen")): _("Replicates"),
        VARIABLES: _("Further variables"),
        Field(
            "language",
            headers=("language of the statement", "Sprache", "Sprache der Ergebnisangabe"),
            choices=_LANGUAGES,
        ): _("Language of the statement"),
        Field("supersedes", "integer", headers=("ersetzt",)): _("supersedes"),
        Field("reason", headers=("reason for the correction", "Grund der Korrektur"), longest=2000): _(
            "Reason for the correction"
        ),
        STATE: _("State"),
    }
    example = {
        "sample": "2026-0412",
        "procedure": "S-20846",
        "instrument": "UVF-1",
        "value": Decimal("8.8"),
        "unit": "mg/kg",
        "measured_at": date(2026, 3, 2),
        **dict.fromkeys(("measurand", "matrix", "operator", "replicates", "variables")),
    }

    def _measurements(self, table: Table) -> dict[int, Measurement | Refusal]:
        codes = Codes(self.actor)
        return {row.number: or_refusal(_measurement, codes, row.values) for row in table.rows}

    def draft(self, table: Table) -> list[Statement]:
        return draft_statements(actor=self.actor, rows=self._measurements(table))

    def check(self, table: Table) -> list[Notice]:
        self.draft(table)
        return []

    def store(self, table: Table, origin: Import) -> list[Statement]:
        return issue_statements(actor=self.actor, rows=self._measurements(table))
