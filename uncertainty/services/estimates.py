"""Storing estimates, and choosing the one for the next release."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from common.access import Permission
from common.errors import Invalid
from common.messages import Message
from labs.actors import Actor
from labs.services import records
from labs.services.audit import writing
from methods.models import Measurand, Procedure
from uncertainty.calc.evaluation import Rule
from uncertainty.calc.reproducibility import Component, Reproducibility
from uncertainty.models import Estimate, EstimateChoice
from uncertainty.selectors.estimates import copied_from, is_outdated


def _in_scope(actor: Actor, procedure: Procedure, measurand: Measurand) -> Measurand:
    measurand = records.fresh(actor, measurand)
    if measurand not in records.fresh(actor, procedure).measurands():
        raise Invalid(Message("This measurand is not in the procedure's scope."), field="measurand")
    return measurand


def estimate_fields(
    actor: Actor, measurand: Measurand, approach: str, rule: Rule, rounding: str | None, **more: Any
) -> dict[str, Any]:
    fields = {
        "measurand": measurand,
        "approach": approach,
        "definition": rule.to_json(),
        "rounding": rounding or actor.lab.rounding,
    }
    return fields | copied_from(measurand) | more


def add_estimate(
    *,
    actor: Actor,
    procedure: Procedure,
    measurand: Measurand,
    approach: str,
    rule: Rule,
    rounding: str | None = None,
    **more: Any,
) -> Estimate:
    """The first one is chosen, and so is one that revises the chosen approach. Others wait to be compared."""
    with writing(actor, Permission.MANAGE):
        measurand = _in_scope(actor, procedure, measurand)
        estimate = records.create(
            actor, Estimate, estimate_fields(actor, measurand, approach, rule, rounding, procedure=procedure, **more)
        )
        choice = procedure.choices.filter(measurand=measurand).first()
        if choice is None or choice.estimate.approach == approach:
            choose_estimate(actor=actor, estimate=estimate)
        return estimate


def choose_estimate(*, actor: Actor, estimate: Estimate) -> Estimate:
    """Statements go on using the released one until there is a new release."""
    with writing(actor, Permission.MANAGE):
        estimate = records.fresh(actor, estimate)
        place = {"procedure": estimate.procedure, "measurand": _in_scope(actor, estimate.procedure, estimate.measurand)}
        if is_outdated(estimate):
            raise Invalid(Message("What this estimate rests on has changed since it was made."))
        if choice := EstimateChoice.objects.filter(**place).first():
            records.change(actor, choice, {"estimate": estimate})
        else:
            records.create(actor, EstimateChoice, place | {"estimate": estimate})
        return estimate


def estimate_from_reproducibility(
    *,
    actor: Actor,
    procedure: Procedure,
    measurand: Measurand,
    k: Decimal | None = None,
    rounding: str | None = None,
    extra: Sequence[Component] = (),
    includes_sampling: bool = False,
    omitted: str = "",
) -> Estimate:
    """Copies the measurand's present precision statements, so that a later correction leaves it alone."""
    with writing(actor, Permission.MANAGE):
        measurand = _in_scope(actor, procedure, measurand)
        if not (statements := measurand.current_precision()):
            message = Message("The method has no R for this measurand. Add a precision statement to it first.")
            raise Invalid(message, field="measurand")
        k = actor.lab.k if k is None else k
        rule = Reproducibility(measurand.precision(), measurand.unit, k, tuple(extra), includes_sampling, omitted)
        place = {"actor": actor, "procedure": procedure, "measurand": measurand, "rounding": rounding}
        return add_estimate(**place, approach=Estimate.Kind.REPRODUCIBILITY, rule=rule, precision_statements=statements)  # type: ignore[arg-type]
