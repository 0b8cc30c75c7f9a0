"""The interval that a budget gives at its own value, by propagation or from a simulation."""

from dataclasses import dataclass
from decimal import Decimal

from common.errors import Invalid
from common.formatting import round_significant, to_decimal
from common.messages import Joined, Message
from common.working import Step
from uncertainty.calc.budget.note import linear_note, monte_carlo_note
from uncertainty.calc.budget.propagation import Propagation
from uncertainty.calc.budget.simulation import COVERAGE, Simulation, tolerance
from uncertainty.calc.budget.steps import beside, coverage_steps, propagation_steps
from uncertainty.calc.expansion import FIGURES


@dataclass(frozen=True, slots=True)
class Basis:
    """The interval runs from `figures.value - minus` to `figures.value + plus`, and its larger side is k·u."""

    figures: Propagation
    u: Decimal
    k: Decimal
    minus: Decimal
    plus: Decimal
    note: Message
    simulated: tuple[Decimal, Decimal] | None = None

    def steps(self, unit: str, symbol: str) -> list[Step]:
        """Up to u, which is called `symbol`, and k."""
        steps = propagation_steps(self.figures, unit, symbol)
        if self.simulated is None:
            return steps + coverage_steps(self.figures)
        u, minus, plus = (round_significant(each, 4) for each in (self.u, self.minus, self.plus))
        if self.u != self.figures.u:
            steps = [steps[0], Step(Message("Standard deviation of the trials"), symbol, "", "", u, unit)]
        low, high = (beside(end, self.u) for end in self.simulated)
        y, side = steps[0].result, Message("Side of the Monte Carlo interval")
        filled = Joined(" / ", max(minus, plus), u)
        return [
            *steps,
            Step(side, "U₋", "y − y_min", _difference(y, low), minus, unit),
            Step(side, "U₊", "y_max − y", _difference(high, y), plus, unit),
            Step(Message("Coverage factor"), "k", f"max(U₋; U₊) / {symbol}", filled, round_significant(self.k, 4)),
        ]


def linear_basis(figures: Propagation, includes_sampling: bool, omitted: str) -> Basis:
    _require_spread(figures.u)
    U = figures.U
    return Basis(figures, figures.u, figures.k, U, U, linear_note(figures, includes_sampling, omitted))


def simulated_basis(
    figures: Propagation, simulation: Simulation, interval: str, includes_sampling: bool, omitted: str
) -> Basis:
    """The sides count from the model's value, since that, and not the mean of the trials, is what a lab reports."""
    if figures.budget.coverage not in (None, COVERAGE):
        raise Invalid(Message("The Monte Carlo intervals are for a coverage probability of 0.95."), field="coverage")
    for notice in simulation.warnings:
        if notice.code == "unresolved":
            raise Invalid(notice.message, field="interval")
    # With heavy tails the trials have no standard deviation to settle on.
    u = figures.u if simulation.heavy_tailed else to_decimal(simulation.u)
    low, high = map(to_decimal, simulation.shortest if interval == "shortest" else simulation.symmetric)
    _require_spread(min(u, FIGURES.subtract(high, low)))
    # At a bound of the model, such as x² at 0, the trials come close to its value but never reach it.
    if max(FIGURES.subtract(low, figures.value), FIGURES.subtract(figures.value, high)) > tolerance(u):
        message = Message("The value of the model lies outside this interval, so it cannot be stated around a result.")
        raise Invalid(message, field="interval")
    low, high = min(low, figures.value), max(high, figures.value)
    minus, plus = FIGURES.subtract(figures.value, low), FIGURES.subtract(high, figures.value)
    k = FIGURES.divide(max(minus, plus), u)
    note = monte_carlo_note(simulation, interval, k, includes_sampling, omitted)
    return Basis(figures, u, k, minus, plus, note, (low, high))


def _require_spread(u: Decimal) -> None:
    if not u:
        raise no_uncertainty("model")


def no_uncertainty(field: str) -> Invalid:
    return Invalid(Message("The uncertainty comes out as 0 here, which cannot be stated."), field=field)


def _difference(a: Decimal, b: Decimal) -> Message:
    return Joined(" + " if b < 0 else " − ", a, b.copy_abs())
