"""Where an estimate holds that has no precision statement to say so."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Self

from common.errors import Invalid
from common.messages import Message
from methods.calc.precision import out_of_range
from uncertainty.calc.evaluation import Result


@dataclass(frozen=True, slots=True)
class Validity:
    matrices: tuple[str, ...]
    low: Decimal
    high: Decimal

    def __post_init__(self) -> None:
        if self.low >= self.high:
            raise Invalid(Message("The upper end of the range must be greater than the lower end."), field="high")

    def holds_for(self, matrix: str) -> bool:
        return any(matrix.casefold() == each.casefold() for each in self.matrices)

    def covers(self, matrix: str, low: Decimal, high: Decimal) -> bool:
        return self.holds_for(matrix) and self.low <= low and high <= self.high

    def require(self, result: Result, unit: str) -> None:
        """Such an estimate is of one result as the procedure defines it, so it cannot speak for a mean."""
        if result.matrix and not self.holds_for(result.matrix):
            known = ", ".join(self.matrices)
            raise Invalid(Message("The estimate holds only for: %(known)s.", known=known), field="matrix")
        if result.replicates != 1:
            raise Invalid(Message("This estimate holds for a single result, not for a mean."), field="replicates")
        if not self.low <= result.value <= self.high:
            raise out_of_range(result.value, [(self.low, self.high)], unit)

    def to_json(self) -> dict[str, Any]:
        return {"matrices": list(self.matrices), "low": str(self.low), "high": str(self.high)}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        return cls(tuple(data["matrices"]), Decimal(data["low"]), Decimal(data["high"]))
