"""The figures of a statement for any method or any R, without a release. Nothing is stored."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from common.errors import Invalid, about
from common.messages import Message
from common.numbers import Reading, parse_reading
from common.working import Step
from methods.calc.precision import Limit, Precision
from uncertainty.calc.evaluation import Approach, Result
from uncertainty.calc.given import GivenUncertainty
from uncertainty.calc.reproducibility import Component, Reproducibility
from uncertainty.calc.wording import Stated, Wording, state


@dataclass(frozen=True)
class Calculated:
    approach: Approach
    result: Result
    stated: Stated

    def working(self) -> list[Step]:
        return [] if self.result.censor else self.approach.working(self.result)


def calculate_statement(
    *,
    value: Any,
    unit: str,
    R: Limit | None = None,
    r: Limit | None = None,
    u: Decimal | None = None,
    precision: Sequence[Precision] | None = None,
    matrix: str = "",
    k: Decimal = Decimal(2),
    resolution: Decimal | None = None,
    range: Sequence[Decimal | None] = (None, None),
    replicates: int = 1,
    extra: Sequence[Decimal] = (),
    variables: Mapping[str, Decimal] | None = None,
    rounding: str = "half-up",
    language: str = "de",
    measurand: str = "",
    standard: str = "",
) -> Calculated:
    """The uncertainty comes from stored `precision` statements, from `R`, or from `u`."""
    with about("value"):
        reading = value if isinstance(value, Reading) else parse_reading(value, unit=unit)
    low, high = range
    if low is not None and high is not None and low >= high:
        raise Invalid(Message("The upper end of the range must be greater than the lower end."), field="range")
    components = tuple(Component("", each) for each in extra)
    approach: Approach
    if u is not None:
        if R or r:
            raise Invalid(Message("Give either u, or R and r, not both."), field="u")
        approach = GivenUncertainty(u, unit, k, components, low, high)
    elif R:
        approach = Reproducibility((Precision(R=R, r=r, low=low, high=high),), unit, k, components)
    elif precision is not None:
        approach = Reproducibility(tuple(precision), unit, k, components)
    else:
        raise Invalid(Message("Give R or u."), field="R")
    result = Result(reading.value, reading.censor, matrix, replicates, variables or {})
    wording = Wording(unit, resolution, rounding, language, measurand, standard)
    return Calculated(approach, result, state(approach, result, wording))
