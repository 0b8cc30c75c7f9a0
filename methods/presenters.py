"""Checks and precision statements as their pages, previews and the verification report show them."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from common.display import facts, language, outcome, with_unit
from common.errors import Notice
from common.formatting import round_significant
from common.messages import Message
from labs.models.labs import Criterion
from methods.calc.precision import Precision
from methods.charts.precision import precision_chart
from methods.charts.verification import duplicates_chart, repeatability_chart, trueness_chart
from methods.models import Verification


def _reference_facts(check: Verification) -> list[tuple[Any, Any]]:
    material = check.reference_material
    if material is None or check.u_reference is None:
        return []
    return [
        *facts(check, "reference_material"),
        *facts(material, "certificate", "expires_on"),
        (_("Reference value"), with_unit(check.reference, check.unit)),
        ("u_ref", with_unit(round_significant(check.u_reference, 3), check.unit)),
    ]


def present_check(check: Verification, judgement: Any = None, notes: Sequence[Notice] = ()) -> dict[str, Any]:
    judgement = judgement or check.judge()
    unit, drawn = check.unit, {"unit": check.unit, "name": str(check.measurand)}
    if check.kind == Verification.Kind.TRUENESS:
        verdict, criteria = judgement.verdict(unit), []
        chart = trueness_chart(check.results, judgement, **drawn)
    else:
        verdict = judgement.verdict(check.criterion, unit)
        criteria = [
            (Criterion(name).label, name == check.criterion, text, outcome(passes))
            for name, text, passes in judgement.comparisons(unit)
        ]
        if check.in_pairs:
            chart = duplicates_chart(check.pairs, judgement, check.r_at(), **drawn)
        else:
            chart = repeatability_chart(check.results, judgement, **drawn)
    if check.tolerance is not None:
        notes = [
            *notes,
            Notice("own_limit", Message("Judged by a limit that the lab set itself, since the method has none.")),
        ]
    details = [
        *facts(check, "procedure", "instrument", "measurand", "matrix", "measured_at", "operator", "material"),
        *check.variables.items(),
        *_reference_facts(check),
        (_("Limit set by the lab"), with_unit(check.tolerance, unit)),
        *facts(check, "few_reason", "note", "corrective_action"),
    ]
    return {
        "check": check,
        "verdict": verdict,
        "criteria": criteria,
        "chart": chart,
        "steps": judgement.working(unit),
        "warnings": [*notes, *judgement.warnings],
        "facts": details,
    }


def present_precision(read: Precision, *, unit: str, k: Decimal, name: str) -> dict[str, Any]:
    """How a precision statement was read, before it is stored."""
    return {
        "R": read.R.shown(language()),
        "r": read.r and read.r.shown(language()),
        "variables": sorted(read.variables),
        "is_open": not all(end.is_finite() for end in read.bounds),
        "chart": precision_chart([read], unit=unit, k=k, name=name),
    }
