"""A budget as the approach behind statements."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Any, Self

from common.errors import Invalid, Notice, Refusal
from common.formatting import round_significant
from common.messages import Joined, Message
from common.units import has_relative_uncertainty
from common.working import Step
from methods.calc.limits import check_variables
from uncertainty.calc.budget.basis import Basis, linear_basis, no_uncertainty, simulated_basis
from uncertainty.calc.budget.cautions import zero_sensitivity
from uncertainty.calc.budget.definition import Budget
from uncertainty.calc.budget.inputs import one_of
from uncertainty.calc.budget.propagation import propagate_exactly
from uncertainty.calc.budget.simulation import Simulation
from uncertainty.calc.budget.steps import beside
from uncertainty.calc.evaluation import Evaluation, Result, require_uncensored
from uncertainty.calc.expansion import FIGURES, expand, expansion_steps
from uncertainty.calc.portable import Formulas, Piece, literal, piecewise
from uncertainty.calc.validity import Validity

MODES = ("absolute", "relative", "model")
INTERVALS = ("linear", "symmetric", "shortest")


@dataclass(frozen=True, slots=True)
class BudgetRule:
    """u is the budget's own, or in proportion to the result, or propagated anew from inputs that come with it."""

    budget: Budget
    mode: str
    unit: str
    validity: Validity
    simulation: Simulation | None = None
    interval: str = "linear"
    includes_sampling: bool = False
    omitted: str = ""
    _stored: Basis = field(init=False, compare=False, repr=False)

    def __post_init__(self) -> None:
        for name, choices in (("mode", MODES), ("interval", INTERVALS)):
            if getattr(self, name) not in choices:
                raise Invalid(one_of(choices), field=name)
        figures = propagate_exactly(self.budget)
        if self.mode == "relative" and not (figures.value and has_relative_uncertainty(self.unit)):
            raise Invalid(Message("There is no relative uncertainty at a value of 0, or in °C or °F."), field="mode")
        if self.interval == "linear":
            basis = linear_basis(figures, self.includes_sampling, self.omitted)
        elif self.mode == "model":
            message = Message("A Monte Carlo interval holds only for the stored inputs, not for those of each result.")
            raise Invalid(message, field="interval")
        elif self.simulation is None:
            raise _not_simulated()
        else:
            basis = simulated_basis(figures, self.simulation, self.interval, self.includes_sampling, self.omitted)
        object.__setattr__(self, "_stored", basis)

    @property
    def k(self) -> Decimal:
        """At the stored inputs. In mode "model" with a coverage probability, each result has its own."""
        return self._stored.k

    @property
    def variables(self) -> dict[str, Decimal]:
        used = self.budget.formula.names if self.mode == "model" else ()
        return {
            each.name: beside(each.estimate, each.u) if each.kind == "readings" else each.estimate
            for each in self.budget.inputs
            if each.name in used
        }

    def covers(self, matrix: str, low: Decimal, high: Decimal) -> bool:
        return self.validity.covers(matrix, low, high)

    @property
    def only_level(self) -> Decimal | None:
        return beside(self._stored.figures.value, self._stored.u) if self.mode == "model" else None

    def pieces(self, matrix: str, low: Decimal, high: Decimal) -> list[Piece]:
        return [] if self.mode == "model" else piecewise(low, high, [Decimal(0)], self._formulas)

    def _formulas(self, x: Decimal) -> Formulas:
        basis, y = self._stored, self._stored.figures.value
        scale = f" * abs(x / {literal(y)})" if self.mode == "relative" else ""
        sides = (basis.plus, basis.minus) if scale and x * y < 0 else (basis.minus, basis.plus)
        u, U, minus, plus = (literal(each) + scale for each in (basis.u, max(sides), *sides))
        return Formulas("x", u, U, minus, plus)

    def evaluate(self, result: Result) -> Evaluation:
        basis = self._basis(result)
        evaluation = self._evaluation(result.value, basis)
        if self.mode != "model":
            return evaluation
        warnings = (*evaluation.warnings, *_check_against_model(result.value, basis), *zero_sensitivity(basis.figures))
        return replace(evaluation, warnings=warnings)

    def typical(self, result: Result) -> Evaluation:
        """For drawing and tabulating: as `evaluate`, but the inputs need not give this result."""
        return self._evaluation(result.value, self._basis(result))

    def working(self, result: Result) -> list[Step]:
        basis = self._basis(result)
        evaluation = self._evaluation(result.value, basis)
        steps = basis.steps(self.unit, "u_y" if self.mode == "relative" else "u")
        if self.mode == "relative":
            y = round_significant(basis.figures.value.copy_abs(), 5)
            filled = Joined("", round_significant(basis.u, 4), " · ", result.value.copy_abs(), " / ", y)
            u = round_significant(evaluation.u, 3)
            steps.append(Step(Message("Standard uncertainty"), "u", "u_y · |x| / |y|", filled, u, self.unit))
        is_typed = basis.simulated is None and self.budget.coverage is None
        shown = evaluation if is_typed else replace(evaluation, k=round_significant(evaluation.k, 4))
        return steps + expansion_steps(shown, self.unit)

    def _basis(self, result: Result) -> Basis:
        require_uncensored(result)
        self.validity.require(result, self.unit)
        if not result.variables:
            return self._stored
        check_variables(result.variables, self.budget.formula.names if self.mode == "model" else ())
        try:
            return linear_basis(propagate_exactly(self.budget, result.variables), self.includes_sampling, self.omitted)
        except Refusal as refusal:  # the model held at the stored inputs, so these are to blame
            refusal.faults = [replace(fault, field="variables") for fault in refusal.faults]
            raise

    def _evaluation(self, x: Decimal, basis: Basis) -> Evaluation:
        u, minus, plus = basis.u, basis.minus, basis.plus
        if self.mode == "relative":
            if not x:
                raise no_uncertainty("value")
            ratio = FIGURES.divide(x, basis.figures.value)
            u, minus, plus = (FIGURES.multiply(each, ratio.copy_abs()) for each in (u, minus, plus))
            if ratio < 0:  # a negative factor mirrors the interval
                minus, plus = plus, minus
        evaluation = expand(x, u, basis.k, self.unit, None, basis.note)
        if basis.simulated is None:
            return evaluation
        return replace(evaluation, U=max(minus, plus), minus=minus, plus=plus)

    def to_json(self) -> dict[str, Any]:
        return {
            "budget": self.budget.to_json(),
            "mode": self.mode,
            "unit": self.unit,
            "validity": self.validity.to_json(),
            "simulation": self.simulation.to_json() if self.simulation else None,
            "interval": self.interval,
            "includes_sampling": self.includes_sampling,
            "omitted": self.omitted,
        }

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        return cls(
            Budget.from_json(data["budget"]),
            data["mode"],
            data["unit"],
            Validity.from_json(data["validity"]),
            Simulation.from_json(data["simulation"]) if data.get("simulation") else None,
            data.get("interval", "linear"),
            data.get("includes_sampling", False),
            data.get("omitted", ""),
        )


def budget_rule(
    budget: Budget,
    *,
    mode: str,
    unit: str,
    validity: Validity,
    simulation: Simulation | None = None,
    interval: str = "linear",
    includes_sampling: bool = False,
    omitted: str = "",
) -> BudgetRule:
    if simulation and simulation.fingerprint != budget.fingerprint:
        raise _not_simulated()
    return BudgetRule(budget, mode, unit, validity, simulation, interval, includes_sampling, omitted)


def _not_simulated() -> Invalid:
    return Invalid(Message("Run the Monte Carlo simulation for the budget as it is now."), field="interval")


def _check_against_model(x: Decimal, basis: Basis) -> tuple[Notice, ...]:
    """A result may differ from the model's value by its own rounding, or by u/2 for the rounding of its inputs."""
    y = basis.figures.value
    gap = FIGURES.subtract(x, y).copy_abs()
    if gap <= FIGURES.divide(basis.u, 2):
        return ()
    shown = beside(y, basis.u)
    if gap > Decimal((0, (5,), min(0, int(x.as_tuple().exponent)) - 1)):
        message = Message(
            "With these inputs the model gives %(y)s, not %(x)s. Check the result, and give every input that "
            "differs from its stored value.",
            y=shown,
            x=x,
        )
        raise Invalid(message, field="value")
    message = Message("The model gives %(y)s. The result is rounded coarsely for its uncertainty.", y=shown)
    return (Notice("coarse_result", message),)
