"""The same samples by the lab's method and by a second one: the paired t-test."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal, localcontext

from common.errors import Invalid, Notice
from common.formatting import to_decimal
from common.formulas.arithmetic import SETTLED
from common.messages import Message
from common.working import Step
from methods.calc import series
from methods.calc.series import WIDE, amount, filled, root, shown, told_apart
from methods.calc.validation.samples import few, require_count, t_two_sided


@dataclass(frozen=True, slots=True, kw_only=True)
class Paired:
    """`bias` is own minus reference. `half_width` is that of its 95 % confidence interval."""

    n: int
    differences: tuple[Decimal, ...]
    bias: Decimal
    bias_percent: Decimal | None
    s: Decimal
    t: Decimal
    t_critical: Decimal
    p: Decimal
    half_width: Decimal
    passed: bool
    warnings: tuple[Notice, ...]

    def finding(self, unit: str) -> Message:
        t, critical = told_apart(self.t, self.t_critical)
        parts = {"bias": amount(shown(self.bias), unit), "n": self.n, "t": t, "critical": critical}
        if self.passed:
            return Message(
                "Over %(n)s samples, the bias of %(bias)s against the second method is not significant "
                "(t = %(t)s ≤ %(critical)s).",
                **parts,
            )
        return Message(
            "Over %(n)s samples, the bias of %(bias)s against the second method is significant "
            "(t = %(t)s > %(critical)s).",
            **parts,
        )

    def working(self, unit: str) -> list[Step]:
        n, bias, s = self.n, shown(self.bias), shown(self.s)
        t, critical = told_apart(self.t, self.t_critical)
        squares = filled("√({} / {})", shown(series.sum_of_squares(self.differences)), n - 1)
        return [
            Step(Message("Bias"), "Δ", "Σd / n", filled("{} / {}", series.total(self.differences), n), bias, unit),
            Step(Message("Standard deviation of the differences"), "s_d", "√(Σ(d − Δ)² / (n − 1))", squares, s, unit),
            Step(Message("Test statistic"), "t", "|Δ| · √n / s_d", filled("|{}| · √{} / {}", bias, n, s), t),
            Step(Message("Critical value"), "t_crit", "", filled("t({}; {})", Decimal("0.975"), n - 1), critical),
        ]


def compare_methods(own: Sequence[Decimal], reference: Sequence[Decimal]) -> Paired:
    from scipy.special import stdtr

    require_count(own, 3, "own")
    n = len(own)
    if len(reference) != n:
        raise Invalid(Message("Each sample needs one result by each method."), field="reference")
    differences = tuple(WIDE.subtract(a, b) for a, b in zip(own, reference, strict=True))
    variance = series.variance(differences)
    if not variance:
        message = Message(
            "The differences do not scatter at all, so nothing can be tested. "
            "Were the results rounded too coarsely, or copied?"
        )
        raise Invalid(message, field="own")
    bias, level, critical = series.mean(differences), series.mean(reference), t_two_sided(n - 1)
    warnings = few(n)
    if not level:
        message = Message("The second method's mean is 0, so the bias cannot be given in percent.")
        warnings += (Notice("no_relative_bias", message),)
    with localcontext(WIDE):
        t = root(bias**2 * n / variance)
        return Paired(
            n=n,
            differences=differences,
            bias=SETTLED.plus(bias),
            bias_percent=SETTLED.plus(abs(100 * bias / level)) if level else None,
            s=root(variance),
            t=t,
            t_critical=critical,
            p=to_decimal(2 * float(stdtr(n - 1, -float(t)))),
            half_width=root(critical**2 * variance / n),
            passed=t <= critical,
            warnings=warnings,
        )
