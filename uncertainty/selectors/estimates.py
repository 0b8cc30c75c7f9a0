from typing import Any

from methods.calc.precision import covers
from methods.calc.scope import Span
from methods.models import Measurand, Procedure
from uncertainty.models import Estimate


def copied_from(measurand: Measurand) -> dict[str, Any]:
    """What an estimate keeps of its measurand."""
    kept = {name: getattr(measurand, name) for name in ("name", "name_en", "unit", "resolution")}
    return kept | {"standard": str(measurand.method)}


def current_estimates(procedure: Procedure) -> dict[Measurand, Estimate | None]:
    """The latest estimate of each measurand in the scope."""
    latest = {estimate.measurand_id: estimate for estimate in procedure.estimates.order_by("id")}
    return {measurand: latest.get(measurand.pk) for measurand in procedure.measurands()}


def is_outdated(estimate: Estimate) -> bool:
    """The method's page no longer says what the estimate copied from it."""
    measurand = estimate.measurand
    if any(getattr(estimate, name) != value for name, value in copied_from(measurand).items()):
        return True
    return set(estimate.precision_statements.all()) != set(measurand.current_precision())


def present_scope(estimate: Estimate) -> list[Span]:
    return estimate.procedure.scope_of(estimate.measurand_id)


def uncovered_scope(estimate: Estimate) -> list[Span]:
    precision = getattr(estimate.rule, "precision", ())
    return [span for span in present_scope(estimate) if not covers(precision, span.matrix, span.low, span.high)]
