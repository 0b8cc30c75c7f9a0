"""A release as the signer, its page and the verification report show it: from the snapshot alone."""

from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from common.display import facts, language, with_unit
from common.errors import Refusal
from common.formatting import round_significant
from interlab.models import ProficiencyTest
from interlab.presenters import present_test, z_history
from interlab.selectors.proficiency import counted, zeta_warnings
from labs.models import Attachment, CorrectiveAction, Instrument, InstrumentEvent, Lab
from labs.snapshots import Thawed
from methods.calc.scope import Span
from methods.models import (
    ControlChart,
    ControlMeasure,
    PrecisionStatement,
    Procedure,
    ProcedureChange,
    ScopeEntry,
    Verification,
)
from methods.presenters import present_check
from uncertainty.calc.evaluation import Result
from uncertainty.calc.wording import state
from uncertainty.charts import uncertainty_chart
from uncertainty.models import Estimate

_LEVELS = 4


def estimate_facts(estimate: Estimate) -> list[tuple[Any, Any]]:
    rule: Any = estimate.rule
    return [
        *facts(estimate, "approach", "name", "standard", "unit", "resolution", "rounding"),
        (_("Coverage factor k"), estimate.k),
        *((each.name, "u = " + with_unit(each.u, "%" if each.relative else estimate.unit)) for each in rule.extra),
        (_("Sampling included"), rule.includes_sampling),
        (_("Known effects left out"), rule.omitted),
    ]


def _levels(span: Span) -> list[Decimal]:
    inner = (round_significant(span.low + (span.high - span.low) * step / _LEVELS, 2) for step in range(1, _LEVELS))
    return sorted({span.low, span.high, *(level for level in inner if span.low < level < span.high)})


def uncertainty_rows(estimate: Estimate, scope: list[Span]) -> list[dict[str, Any]]:
    """Sample statements across the range. Like the plot, they take 1 for a further variable."""
    rows, variables = [], dict.fromkeys(estimate.variables(), Decimal(1))
    for span in scope:
        for level in _levels(span):
            try:
                stated = state(
                    estimate.rule, Result(level, matrix=span.matrix, variables=variables), estimate.wording(language())
                )
            except Refusal:
                continue
            rows.append({"matrix": span.matrix, "level": level, "stated": stated})
    return rows


def _measurand(estimate: Estimate, records: Thawed) -> dict[str, Any]:
    entries = [each for each in records.all(ScopeEntry) if each.measurand_id == estimate.measurand_id]
    scope = [entry.span for entry in entries]
    return {
        "measurand": estimate.measurand,
        "scope": entries,
        "precision": [each for each in records.all(PrecisionStatement) if each.measurand_id == estimate.measurand_id],
        "facts": estimate_facts(estimate),
        "chart": uncertainty_chart(estimate, scope),
        "variables": estimate.variables(),
        "rows": uncertainty_rows(estimate, scope),
    }


def present_snapshot(snapshot: dict[str, Any]) -> dict[str, Any]:
    records, terms = Thawed(snapshot["records"]), snapshot["terms"]
    (procedure,), (lab,) = records.all(Procedure), records.all(Lab)
    tests = counted(records.all(ProficiencyTest))
    instruments = [each for each in records.all(Instrument) if each.pk in terms["instruments"]]
    happenings = [*records.all(InstrumentEvent), *records.all(ProcedureChange)]
    return {
        "lab": lab,
        "procedure": procedure,
        "software": snapshot["software"],
        "facts": [
            (_("Procedure"), str(procedure)),
            (_("Method"), " – ".join(filter(None, (str(procedure.method), procedure.method.title)))),
            (_("Work instruction"), procedure.instruction),
            *(
                (
                    _("Instrument %(code)s") % {"code": each.code},
                    ", ".join(filter(None, (each.name, each.manufacturer, each.serial_number))),
                )
                for each in instruments
            ),
            *(facts(procedure, "siblings_reason") if terms["siblings"] else ()),
        ],
        "measurands": [_measurand(estimate, records) for estimate in records.all(Estimate)],
        "checks": [
            present_check(each) for each in sorted(records.all(Verification), key=lambda c: (c.kind, c.instrument.code))
        ],
        "tests": [present_test(test) for test in tests if test.pk in terms["tests"]],
        "all_tests": tests,
        "z_chart": z_history(tests) if len(tests) > 1 else None,
        "zeta_warnings": zeta_warnings(tests),
        "actions": [(each, facts(each, "cause", "action", "effect")) for each in records.all(CorrectiveAction)],
        "control_plan": records.all(ControlMeasure),
        "reference_charts": records.all(ControlChart),
        "happenings": sorted((each for each in happenings if each.suspends), key=lambda each: each.at),
        "attachments": list({each.sha256: each for each in records.all(Attachment)}.values()),
    }
