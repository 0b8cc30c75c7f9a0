"""Which result to report from replicates on one sample (ISO 5725-6)."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import lru_cache

from common.errors import Notice
from common.formatting import to_decimal
from common.formulas.arithmetic import SETTLED, WORKING
from common.messages import Message
from common.working import Step
from methods.calc import series
from methods.calc.precision import F
from methods.calc.series import LimitAt, amount, filled, shown, told_apart

RULES = ("mean", "median", "more")


@dataclass(frozen=True, slots=True, kw_only=True)
class Acceptability:
    """`result` is None while the rule is `more`."""

    n: int
    mean: Decimal
    r: Decimal
    range: Decimal
    critical_range: Decimal
    rule: str
    result: Decimal | None
    warnings: tuple[Notice, ...]
    values: tuple[Decimal, ...] = field(repr=False)

    def verdict(self, unit: str) -> Message:
        spread, limit = (amount(each, unit) for each in told_apart(self.range, self.critical_range))
        if self.result is None:
            return Message(
                "The two results differ by %(range)s, which exceeds r = %(limit)s. "
                "Measure again, and enter all results.",
                range=spread,
                limit=limit,
            )
        figures = {"range": spread, "limit": limit, "result": amount(self._shown(self.result), unit)}
        if self.n == 2:
            return Message(
                "The two results differ by %(range)s, which is within r = %(limit)s. Report their mean, %(result)s.",
                **figures,
            )
        if self.rule == "mean":
            return Message(
                "The results span %(range)s, which is within the critical range of %(limit)s. "
                "Report their mean, %(result)s.",
                **figures,
            )
        return Message(
            "The results span %(range)s, which exceeds the critical range of %(limit)s. "
            "Report their median, %(result)s, and look for the cause.",
            **figures,
        )

    def _shown(self, level: Decimal) -> Decimal:
        return shown(level, self.r)

    def working(self, unit: str) -> list[Step]:
        level, ends = self._shown(self.mean), filled("{} − {}", max(self.values), min(self.values))
        critical = told_apart(self.range, self.critical_range)[1]
        r = critical if self.n == 2 else shown(self.r)
        steps = [
            series.mean_step(self.values, level, unit),
            Step(Message("Range of the results"), "w", "x_max − x_min", ends, self.range, unit),
            Step(Message("Repeatability"), "r", "r(x̄)", filled("r({})", level), r, unit),
        ]
        if self.n > 2:
            sigma = series.sigma_step(Message("Repeatability standard deviation"), "σ", "r", self.r, unit)
            formula = filled("q({}; n; ∞) · σ", Decimal("0.95"))
            numbers = filled("{} · {}", shown(range_quantile(self.n)), sigma.result)
            steps += [sigma, Step(Message("Critical range"), "CR", formula, numbers, critical, unit)]
        if self.rule == "median" and self.result is not None:
            steps.append(Step(Message("Median"), "x̃", "", "", self._shown(self.result), unit))
        return steps


def judge_replicates(values: Sequence[Decimal], r: LimitAt) -> Acceptability:
    series.require_two(values)
    n, mean, spread = len(values), series.mean(values), series.spread(values)
    limit = series.limit_at(r, mean, "r")
    # Two results are held against r itself: q·σ falls short of it by the rounding of 1.96.
    critical = limit if n == 2 else SETTLED.multiply(range_quantile(n), WORKING.divide(limit, F))
    rule = "mean" if not series.exceeds(spread, critical) else "more" if n == 2 else "median"
    return Acceptability(
        n=n,
        mean=mean,
        r=limit,
        range=spread,
        critical_range=critical,
        rule=rule,
        result={"mean": mean, "median": series.median(values), "more": None}[rule],
        # Two equal results are everyday luck.
        warnings=(series.no_spread(),) if n > 2 and not spread else (),
        values=tuple(values),
    )


@lru_cache(maxsize=128)
def range_quantile(n: int) -> Decimal:
    """q(0.95; n, ∞), from the distribution of the range of n normal values: P(w) = n∫φ(x)(Φ(x + w) − Φ(x))ⁿ⁻¹dx."""
    import numpy as np
    from scipy.special import ndtr

    # The integrand is smooth and dies away at both ends, so a plain sum is good to ten digits and more.
    x, step = np.linspace(-10, 10, 1001, retstep=True)
    weights, below = n * step * np.exp(-x * x / 2) / np.sqrt(2 * np.pi), ndtr(x)
    low, high = 0.0, 20.0
    for _ in range(52):
        w = (low + high) / 2
        low, high = (w, high) if np.sum(weights * (ndtr(x + w) - below) ** (n - 1)) < 0.95 else (low, w)
    return to_decimal(round(high, 11))
