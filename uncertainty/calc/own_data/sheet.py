"""The sheet on which an estimate is worked out: its steps, its warnings, and the levels that its data reach."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal

from common.errors import Notice
from common.messages import Joined, Message
from common.working import Step
from methods.calc import series
from methods.calc.series import filled, shown


@dataclass(slots=True)
class Sheet:
    unit: str
    steps: list[Step] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)
    levels: list[Decimal] = field(default_factory=list)

    def add(
        self,
        label: Message,
        symbol: str,
        formula: Message | str,
        numbers: Message | str,
        result: Decimal,
        unit: str | None = None,
        *,
        beside: Decimal = Decimal(0),
    ) -> Decimal:
        """Gives the result as it is printed, for the lines that follow."""
        printed = shown(result, beside)
        self.steps.append(Step(label, symbol, formula, numbers, printed, self.unit if unit is None else unit))
        return printed

    def add_series(self, values: Sequence[Decimal], index: str = "") -> Decimal:
        """Gives the mean as it is printed."""
        s = series.standard_deviation(values)
        level = shown(series.mean(values), s)
        for step in (series.mean_step(values, level, self.unit), series.deviation_step(values, s, self.unit)):
            self.steps.append(replace(step, symbol=step.symbol + index))
        return level

    def warn(self, notice: Notice) -> None:
        if not any(each.code == notice.code for each in self.warnings):
            self.warnings.append(notice)


def each_filled(term: str, *columns: Sequence[Decimal | int]) -> Message:
    """A sum, with `term` filled in once for each row."""
    numbers = [number for row in zip(*columns, strict=True) for number in row]
    return filled("(" + " + ".join([term] * len(columns[0])) + ")", *numbers)


def root_of_squares(*parts: Decimal) -> Message:
    return Joined("", "√", each_filled("{}²", [shown(part.copy_abs()) for part in parts]))
