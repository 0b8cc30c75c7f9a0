"""s_V as a yardstick: it judges a series, and says how a figure found at one level carries over to another."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal, localcontext

from common.errors import Notice
from common.formulas.arithmetic import WORKING
from common.messages import Joined, Message
from methods.calc import series
from methods.calc.series import WIDE, filled, shown
from methods.calc.trueness import ENOUGH_FOR_ESTIMATE
from uncertainty.calc.own_data import checks
from uncertainty.calc.own_data.figures import ONE, Curve
from uncertainty.calc.own_data.sheet import Sheet


@dataclass(frozen=True, slots=True)
class Precision:
    curve: Curve
    dof: int
    result_unit: str

    @property
    def measure(self) -> Curve:
        """What a bias is counted in: the unit, percent of the level, or s_V itself where that has both parts."""
        if not self.curve.relative:
            return Curve(ONE)
        return self.curve if self.curve.absolute else Curve(relative=ONE)

    @property
    def unit(self) -> str:
        """That of a scaled figure."""
        if not self.curve.relative:
            return self.result_unit
        return "" if self.curve.absolute else "%"

    def scaled(self, figure: Decimal, level: Decimal, field: str) -> Decimal:
        size = self.measure.at(level)
        checks.require_level(size, field)
        return WORKING.divide(figure, size)

    def scaling(self, formula: str, numbers: Message, name: str, level: Decimal) -> tuple[str, Message]:
        """A step's formula and numbers, with the scaling written around them."""
        if not self.curve.relative:
            return formula, numbers
        if self.curve.absolute:
            return f"{formula} / s_V({name})", Joined(" / ", numbers, shown(self.curve.at(level)))
        return f"100 · {formula} / |{name}|", Joined("", "100 · ", numbers, " / ", level.copy_abs())

    def carried(self, sheet: Sheet, label: Message, symbol: str, scaled: Decimal) -> Curve:
        """A scaled figure over the whole range."""
        curve = self.measure.times(scaled)
        if curve.absolute and curve.relative:
            for part, s, u, unit in (
                ("abs", self.curve.absolute, curve.absolute, self.result_unit),
                ("rel", self.curve.relative, curve.relative, "%"),
            ):
                sheet.add(
                    label, f"t_{part}", f"{symbol} · s_{part}", filled("{} · {}", shown(scaled), shown(s)), u, unit
                )
        return curve

    def judge(self, sheet: Sheet, values: Sequence[Decimal]) -> None:
        """The BAM guide asks for six results, and for an F-test that they scatter no more than s_V."""
        n, variance = len(values), series.variance(values)
        if n < ENOUGH_FOR_ESTIMATE:
            sheet.warn(checks.too_few(n, ENOUGH_FOR_ESTIMATE))
        if not variance:
            sheet.warn(series.no_spread())
        with localcontext(WIDE):
            if variance > checks.f_quantile(0.95, n - 1, self.dof) * self.curve.at(series.mean(values)) ** 2:
                message = Message("The results scatter significantly more than the intermediate precision. Check both.")
                sheet.warn(Notice("wider_than_s_V", message))
