"""The difference of two results of one lab. Shared effects cancel, so only s_V is left (GUM 5.2.2; BAM guide)."""

from dataclasses import dataclass, field
from decimal import Decimal, localcontext

from common.formatting import round_significant
from common.messages import Joined, Message
from common.working import Step
from methods.calc.series import WIDE, amount, exceeds, filled, require_positive, root, shown
from uncertainty.calc.expansion import check_expansion
from uncertainty.calc.own_data.checks import require_finite
from uncertainty.calc.rounding import round_k, round_uncertainty, round_value


@dataclass(frozen=True, slots=True)
class Difference:
    """`value` is the first result less the second. It is `significant` if it lies beyond ±U."""

    value: Decimal
    u: Decimal
    U: Decimal
    significant: bool
    first: Decimal = field(kw_only=True)
    second: Decimal = field(kw_only=True)
    s_V: Decimal = field(kw_only=True)
    k: Decimal = field(kw_only=True)

    def working(self, unit: str) -> list[Step]:
        u, U = round_significant(self.u, 3), round_significant(self.U, 3)
        return [
            Step(Message("Difference"), "d", "x_1 − x_2", filled("{} − {}", self.first, self.second), self.value, unit),
            Step(Message("Standard uncertainty"), "u", "√2 · s_V", filled("√2 · {}", shown(self.s_V)), u, unit),
            Step(Message("Expanded uncertainty"), "U", "k · u", filled("{} · {}", self.k, u), U, unit),
        ]

    def verdict(self, unit: str, resolution: Decimal | None = None, rounding: str = "half-up") -> Message:
        U, step = round_uncertainty(self.U, resolution, rounding)
        value = round_value(self.value, step, resolution, rounding)
        stated = Joined("", amount(value, unit), " ± ", amount(U, unit), " (k=", round_k(self.k), ")")
        if self.significant:
            verdict = Message("The difference of %(stated)s is significant.", stated=stated)
        else:
            verdict = Message("The difference of %(stated)s is not significant.", stated=stated)
        if (value.copy_abs() > U) != self.significant:
            return Joined(" ", verdict, Message("This is decided on the unrounded figures."))
        return verdict


def difference(first: Decimal, second: Decimal, *, s_V: Decimal, k: Decimal | int = 2) -> Difference:
    """u = √2·s_V."""
    k = Decimal(k)
    require_finite([first], "first")
    require_finite([second], "second")
    require_positive(s_V=s_V)
    check_expansion(k, ())
    with localcontext(WIDE):
        value, variance = first - second, 2 * s_V**2
        significant = exceeds(value**2, k**2 * variance)
        return Difference(
            value, root(variance), root(k**2 * variance), significant, first=first, second=second, s_V=s_V, k=k
        )
