"""Uncertainty from a u that is simply given."""

from dataclasses import dataclass, field
from decimal import Decimal

from common.errors import Invalid
from common.messages import Joined, Message
from common.working import Step
from methods.calc.precision import out_of_range
from uncertainty.calc import notes
from uncertainty.calc.evaluation import Evaluation, Result, check_result
from uncertainty.calc.expansion import (
    Component,
    check_expansion,
    combination_step,
    combine,
    component_steps,
    expand,
    expansion_steps,
)


@dataclass(frozen=True, slots=True)
class GivenUncertainty:
    """A standard uncertainty typed directly, valid from `low` to `high`."""

    u: Decimal
    unit: str
    k: Decimal = Decimal(2)
    extra: tuple[Component, ...] = ()
    low: Decimal | None = None
    high: Decimal | None = None
    _note: Message = field(init=False, compare=False, repr=False)

    def __post_init__(self) -> None:
        if not (self.u.is_finite() and self.u > 0):
            raise Invalid(Message("The standard uncertainty u must be greater than 0."), field="u")
        check_expansion(self.k, self.extra)
        note = Joined(
            " ",
            Message("The standard uncertainty was given directly."),
            notes.normal_coverage(self.k),
            *notes.further_components(self.extra, self.unit),
            Message("Sampling is included only if the given figures cover it."),
        )
        object.__setattr__(self, "_note", note)

    def evaluate(self, result: Result) -> Evaluation:
        check_result(result)
        if result.replicates != 1:
            raise Invalid(
                Message(
                    "A mean of replicates needs R and r. With u, give the standard uncertainty of the mean itself."
                ),
                field="replicates",
            )
        x = result.value
        low = Decimal("-Infinity") if self.low is None else self.low
        high = Decimal("Infinity") if self.high is None else self.high
        if not low <= x <= high:
            raise out_of_range(x, [(low, high)], self.unit)
        return expand(x, combine(self.u, self.extra, x), self.k, self.unit, None, self._note)

    def working(self, result: Result) -> list[Step]:
        evaluation = self.evaluate(result)
        steps = [Step(Message("Given standard uncertainty"), "u_0" if self.extra else "u", "", "", self.u, self.unit)]
        if components := component_steps(self.extra, result.value, self.unit):
            steps += [
                *components,
                combination_step("u_0²", Joined("", self.u, "²"), components, evaluation.u, self.unit),
            ]
        return steps + expansion_steps(evaluation, self.unit)
