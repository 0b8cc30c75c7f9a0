from typing import Any

from labs.actors import Actor
from methods.models import Measurand, Procedure
from uncertainty.calc.budget import Budget, Simulation, budget_rule
from uncertainty.calc.validity import Validity
from uncertainty.models import Estimate
from uncertainty.services.estimates import add_estimate


def estimate_from_budget(
    *,
    actor: Actor,
    procedure: Procedure,
    measurand: Measurand,
    budget: Budget,
    validity: Validity,
    simulation: Simulation | None = None,
    rounding: str | None = None,
    **options: Any,
) -> Estimate:
    """The simulation is run beforehand, since it is too slow for a transaction. Its seed is stored with it."""
    rule = budget_rule(budget, unit=measurand.unit, validity=validity, simulation=simulation, **options)
    return add_estimate(
        actor=actor,
        procedure=procedure,
        measurand=measurand,
        approach=Estimate.Kind.BUDGET,
        rule=rule,
        rounding=rounding,
    )
