"""Has the scatter or the level changed from one period to the next? F and t, two-sided at 5 % (ISO 2854)."""

from dataclasses import dataclass
from decimal import Decimal, localcontext

from common.formatting import round_places, to_decimal
from common.formulas.arithmetic import WORKING
from common.messages import Joined, Message
from common.working import Step
from methods.calc.control.summary import Summary
from methods.calc.series import amount, exceeds, f_quantile, filled, shown, told_apart

_QUANTILE = Decimal("0.975")


@dataclass(frozen=True, slots=True)
class Sample:
    n: int
    mean: Decimal
    s: Decimal


@dataclass(frozen=True, slots=True, kw_only=True)
class Comparison:
    """`s_pooled` is None where the scatter differs: t is then Welch's."""

    old: Sample
    new: Sample
    F: Decimal
    F_critical: Decimal
    s_pooled: Decimal | None
    t: Decimal
    t_dof: Decimal
    t_critical: Decimal

    @property
    def scatter_differs(self) -> bool:
        return exceeds(self.F, self.F_critical)

    @property
    def mean_differs(self) -> bool:
        return exceeds(self.t, self.t_critical)

    def _means(self) -> tuple[Decimal, Decimal]:
        s = min(self.old.s, self.new.s)
        return shown(self.old.mean, s), shown(self.new.mean, s)

    def verdicts(self, unit: str) -> list[Message]:
        scatter = _sides(shown(self.old.s), shown(self.new.s), unit, "F", self.F, self.F_critical)
        level = _sides(*self._means(), unit, "t", self.t, self.t_critical)
        return [
            Message("The scatter has changed significantly: s was %(old)s and is %(new)s (%(test)s).", **scatter)
            if self.scatter_differs
            else Message(
                "The scatter has not changed significantly: s was %(old)s and is %(new)s (%(test)s).", **scatter
            ),
            Message("The mean has changed significantly: it was %(old)s and is %(new)s (%(test)s).", **level)
            if self.mean_differs
            else Message("The mean has not changed significantly: it was %(old)s and is %(new)s (%(test)s).", **level),
        ]

    def working(self, unit: str) -> list[Step]:
        wide, narrow = _by_scatter(self.old, self.new)
        F, F_critical = told_apart(self.F, self.F_critical, 2)
        t, t_critical = told_apart(self.t, self.t_critical, 2)
        ratio = filled("{}² / {}²", shown(wide.s), shown(narrow.s))
        F_at = filled("F({}; {}; {})", _QUANTILE, wide.n - 1, narrow.n - 1)
        spread, dof = self._welch_steps(t) if self.s_pooled is None else self._pooled_steps(t, self.s_pooled, unit)
        critical = Message("Critical value")
        return [
            Step(Message("Ratio of the variances"), "F", "s_max² / s_min²", ratio, F),
            Step(critical, "F_crit", filled("F({}; ν_max; ν_min)", _QUANTILE), F_at, F_critical),
            *spread,
            Step(critical, "t_crit", filled("t({}; ν)", _QUANTILE), filled("t({}; {})", _QUANTILE, dof), t_critical),
        ]

    def _pooled_steps(self, t: Decimal, s_pooled: Decimal, unit: str) -> tuple[list[Step], Decimal]:
        old, new, s = self.old, self.new, shown(s_pooled)
        pooling = filled("√(({} · {}² + {} · {}²) / {})", old.n - 1, shown(old.s), new.n - 1, shown(new.s), self.t_dof)
        numbers = filled("|{} − {}| / ({} · √(1/{} + 1/{}))", *self._means(), s, old.n, new.n)
        pooled = "√(((n_1 − 1) · s_1² + (n_2 − 1) · s_2²) / (n_1 + n_2 − 2))"
        steps = [
            Step(Message("Pooled standard deviation"), "s_p", pooled, pooling, s, unit),
            Step(Message("Test statistic"), "t", "|x̄_1 − x̄_2| / (s_p · √(1/n_1 + 1/n_2))", numbers, t),
        ]
        return steps, self.t_dof

    def _welch_steps(self, t: Decimal) -> tuple[list[Step], Decimal]:
        old, new, dof = self.old, self.new, round_places(self.t_dof, 1)
        first, second = (shown(old.s), old.n), (shown(new.s), new.n)
        numbers = filled("|{} − {}| / √({}²/{} + {}²/{})", *self._means(), *first, *second)
        formula = "(s_1²/n_1 + s_2²/n_2)² / ((s_1²/n_1)²/(n_1 − 1) + (s_2²/n_2)²/(n_2 − 1))"
        terms = (*first, *second, *first, old.n - 1, *second, new.n - 1)
        freedom = filled("({}²/{} + {}²/{})² / (({}²/{})²/{} + ({}²/{})²/{})", *terms)
        steps = [
            Step(Message("Test statistic"), "t", "|x̄_1 − x̄_2| / √(s_1²/n_1 + s_2²/n_2)", numbers, t),
            Step(Message("Degrees of freedom, for unequal scatter (Welch)"), "ν", formula, freedom, dof),
        ]
        return steps, dof


def compare_periods(old: Summary, new: Summary) -> Comparison | None:
    """None unless both periods scatter. t pools the two s, unless F tells them apart (Welch 1947)."""
    if old.mean is None or new.mean is None or not old.s or not new.s:
        return None
    from scipy.special import stdtrit

    a, b = Sample(old.n, old.mean, old.s), Sample(new.n, new.mean, new.s)
    wide, narrow = _by_scatter(a, b)
    F_critical = f_quantile(float(_QUANTILE), wide.n - 1, narrow.n - 1)
    with localcontext(WORKING):
        F = (wide.s / narrow.s) ** 2
        if exceeds(F, F_critical):
            v_a, v_b = a.s**2 / a.n, b.s**2 / b.n
            s_pooled, u = None, (v_a + v_b).sqrt()
            dof = (v_a + v_b) ** 2 / (v_a**2 / (a.n - 1) + v_b**2 / (b.n - 1))
        else:
            dof = Decimal(a.n + b.n - 2)
            s_pooled = (((a.n - 1) * a.s**2 + (b.n - 1) * b.s**2) / dof).sqrt()
            u = s_pooled * (Decimal(a.n + b.n) / (a.n * b.n)).sqrt()
        t = abs(a.mean - b.mean) / u
    t_critical = to_decimal(float(stdtrit(float(dof), float(_QUANTILE))))
    return Comparison(
        old=a, new=b, F=F, F_critical=F_critical, s_pooled=s_pooled, t=t, t_dof=dof, t_critical=t_critical
    )


def _by_scatter(a: Sample, b: Sample) -> tuple[Sample, Sample]:
    return (a, b) if a.s >= b.s else (b, a)


def _sides(old: Decimal, new: Decimal, unit: str, symbol: str, figure: Decimal, limit: Decimal) -> dict[str, Message]:
    printed, critical = told_apart(figure, limit, 2)
    test = Joined("", symbol, " = ", printed, " > " if exceeds(figure, limit) else " ≤ ", critical)
    return {"old": amount(old, unit), "new": amount(new, unit), "test": test}
