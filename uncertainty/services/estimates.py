from collections.abc import Sequence
from decimal import Decimal

from common.access import Permission
from common.errors import Invalid
from common.messages import Message
from labs.actors import Actor
from labs.services import records
from labs.services.audit import writing
from methods.models import Measurand, Procedure
from uncertainty.calc.reproducibility import Component, Reproducibility
from uncertainty.models import Estimate
from uncertainty.selectors.estimates import copied_from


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
        measurand = records.fresh(actor, measurand)
        if measurand not in records.fresh(actor, procedure).measurands():
            raise Invalid(Message("This measurand is not in the procedure's scope."), field="measurand")
        if not (statements := measurand.current_precision()):
            message = Message("The method has no R for this measurand. Add a precision statement to it first.")
            raise Invalid(message, field="measurand")
        k = actor.lab.k if k is None else k
        rule = Reproducibility(measurand.precision(), measurand.unit, k, tuple(extra), includes_sampling, omitted)
        fields = {
            "procedure": procedure,
            "measurand": measurand,
            "approach": Estimate.Kind.REPRODUCIBILITY,
            "definition": rule.to_json(),
            "precision_statements": statements,
            "rounding": rounding or actor.lab.rounding,
        }
        return records.create(actor, Estimate, fields | copied_from(measurand))
