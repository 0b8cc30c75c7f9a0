from collections.abc import Mapping
from datetime import datetime
from typing import Any

from django.apps import apps

from interlab.models import StudyLevel
from methods.calc.scope import Span
from methods.models import Measurand, Procedure
from uncertainty.models import Estimate


def copied_from(measurand: Measurand) -> dict[str, Any]:
    """What an estimate keeps of its measurand."""
    kept = {name: getattr(measurand, name) for name in ("name", "name_en", "unit", "resolution")}
    return kept | {"standard": str(measurand.method)}


def current_estimates(procedure: Procedure) -> dict[Measurand, Estimate | None]:
    """The estimate chosen for each measurand in the scope."""
    chosen = {choice.measurand_id: choice.estimate for choice in procedure.choices.select_related("estimate")}
    return {measurand: chosen.get(measurand.pk) for measurand in procedure.measurands()}


def source_record(source: Mapping[str, Any]) -> Any:
    """An estimate and a finding name what they rest on by `kind` and `id`."""
    return apps.get_model(source["kind"]).objects.get(pk=source["id"])


def source_records(estimate: Estimate) -> list[Any]:
    return [source_record(each) for each in estimate.sources]


def has_lapsed(record: Any, used_at: datetime) -> bool:
    """It was voided, or its study was reopened."""
    if isinstance(record, StudyLevel):
        return record.study.finished_at is None or record.study.finished_at > used_at
    return bool(getattr(record, "voided_at", None))


def is_outdated(estimate: Estimate) -> bool:
    """The method's page no longer says what the estimate copied from it, or evidence behind it was voided."""
    measurand = estimate.measurand
    if any(getattr(estimate, name) != value for name, value in copied_from(measurand).items()):
        return True
    if estimate.approach == Estimate.Kind.REPRODUCIBILITY:
        return set(estimate.precision_statements.all()) != set(measurand.current_precision())
    return any(has_lapsed(each, estimate.created_at) for each in source_records(estimate))


def present_scope(estimate: Estimate) -> list[Span]:
    return estimate.procedure.scope_of(estimate.measurand_id)


def uncovered_scope(estimate: Estimate) -> list[Span]:
    return [span for span in present_scope(estimate) if not estimate.rule.covers(span.matrix, span.low, span.high)]
