"""Does a lab repeat its results as closely as the standard's r says? (ISO 5725-6)"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal, localcontext

from common.errors import Invalid, Notice
from common.formulas.arithmetic import SETTLED, WORKING
from common.messages import Joined, Message
from common.working import Step
from methods.calc import series
from methods.calc.precision import F
from methods.calc.series import F_SQUARED, WIDE, LimitAt, amount, exceeds, filled, shown, told_apart

CRITERIA = ("chi2", "strict", "range")
ENOUGH_RESULTS = 10
ENOUGH_PAIRS = 20


@dataclass(frozen=True, slots=True, kw_only=True)
class Repeatability:
    """`range` is held against `range_limit`. For duplicates both belong to `worst_pair`, counted from 1."""

    n: int
    dof: int
    mean: Decimal
    s: Decimal
    r: Decimal
    chi2: Decimal
    chi2_critical: Decimal
    range: Decimal
    range_limit: Decimal
    enough: bool
    passes: dict[str, bool]
    warnings: tuple[Notice, ...]
    worst_pair: int | None = None
    values: tuple[Decimal, ...] = field(default=(), repr=False)
    differences: tuple[Decimal, ...] = field(default=(), repr=False)
    limits: tuple[Decimal, ...] = field(default=(), repr=False)

    @property
    def own_r(self) -> Decimal:
        """f·s: the repeatability limit that these results would give."""
        return SETTLED.multiply(F, self.s)

    def _sides(self, criterion: str, unit: str) -> tuple[Message, Message]:
        if criterion == "chi2":
            (figure, limit), unit = told_apart(self.chi2, self.chi2_critical, 2), ""
        elif criterion == "strict":
            figure, limit = told_apart(self.own_r, self.r)
        else:
            figure, limit = told_apart(self.range, self.range_limit)
        return amount(figure, unit), amount(limit, unit)

    def comparisons(self, unit: str) -> list[tuple[str, Message, bool]]:
        return [
            (name, Joined(" ≤ " if self.passes[name] else " > ", *self._sides(name, unit)), self.passes[name])
            for name in CRITERIA
        ]

    def verdict(self, criterion: str, unit: str) -> Message:
        passes = self.passes[criterion]
        figure, limit = self._sides(criterion, unit)
        if criterion == "chi2":
            figures = Joined("", "χ² = ", figure, " ≤ " if passes else " > ", limit)
            if passes:
                return Message(
                    "Passed: the results do not scatter significantly more than r allows (%(figures)s).",
                    figures=figures,
                )
            return Message(
                "Failed: the results scatter significantly more than r allows (%(figures)s).", figures=figures
            )
        sides = {"figure": figure, "r": limit}
        if criterion == "strict":
            if passes:
                return Message("Passed: the repeatability limit found, %(figure)s, is within r = %(r)s.", **sides)
            return Message("Failed: the repeatability limit found, %(figure)s, exceeds r = %(r)s.", **sides)
        if self.worst_pair is None:
            if passes:
                return Message("Passed: the results span %(figure)s, which is within r = %(r)s.", **sides)
            return Message("Failed: the results span %(figure)s, which exceeds r = %(r)s.", **sides)
        if passes:
            return Message("Passed: the two results of every sample agree within r.")
        return Message(
            "Failed: the results of pair %(pair)s differ by %(figure)s, which exceeds r = %(r)s.",
            pair=self.worst_pair,
            **sides,
        )

    def working(self, unit: str) -> list[Step]:
        *first, width = self._duplicate_steps(unit) if self.differences else self._series_steps(unit)
        sigma = series.sigma_step(Message("Repeatability standard deviation"), "σ", "r", self.r, unit)
        dof, s = "p" if self.differences else "n − 1", shown(self.s)
        chi2, critical = told_apart(self.chi2, self.chi2_critical, 2)
        level = Decimal("0.95")
        return [
            *first,
            sigma,
            Step(
                Message("Test statistic"),
                "χ²",
                "p · s² / σ²" if self.differences else "(n − 1) · s² / σ²",
                filled("{} · {}² / {}²", self.dof, s, sigma.result),
                chi2,
            ),
            Step(
                Message("Critical value"),
                "χ_crit²",
                filled("χ²({}; " + dof + ")", level),
                filled("χ²({}; {})", level, self.dof),
                critical,
            ),
            Step(
                Message("Repeatability limit found"),
                "r_lab",
                filled("{} · √2 · s", Decimal("1.96")),
                filled("{} · {}", shown(F), s),
                told_apart(self.own_r, self.r)[0],
                unit,
            ),
            width,
        ]

    def _series_steps(self, unit: str) -> list[Step]:
        level, ends = shown(self.mean, self.s), filled("{} − {}", max(self.values), min(self.values))
        return [
            series.mean_step(self.values, level, unit),
            series.deviation_step(self.values, self.s, unit),
            Step(Message("Repeatability"), "r", "r(x̄)", filled("r({})", level), shown(self.r), unit),
            Step(Message("Range of the results"), "w", "x_max − x_min", ends, self.range, unit),
        ]

    def _duplicate_steps(self, unit: str) -> list[Step]:
        squares, relative = map(shown, _sums(self.differences, self.limits))
        r = shown(self.r)
        if len(set(self.limits)) == 1:
            limit = Step(Message("Repeatability"), "r", "", "", r, unit)
        else:
            formula, numbers = "√(Σd_i² / Σ(d_i / r_i)²)", filled("√({} / {})", squares, relative)
            if not squares:
                formula = "√(Σr_i² / p)"
                numbers = filled("√({} / {})", shown(series.total(each * each for each in self.limits)), self.n)
            limit = Step(Message("Repeatability, pooled over the samples' levels"), "r", formula, numbers, r, unit)
        pooled = filled("√({} / (2 · {}))", squares, self.n)
        worst = Message("Largest difference relative to its r (pair %(pair)s)", pair=self.worst_pair)
        return [
            Step(Message("Standard deviation"), "s", "√(Σd_i² / (2 · p))", pooled, shown(self.s), unit),
            limit,
            Step(worst, "|d|", "|x_1 − x_2|", "", self.range, unit),
        ]


def judge_repeatability(values: Sequence[Decimal], r: LimitAt) -> Repeatability:
    """Results on one sample, against r at their mean."""
    variance, n = series.variance(values), len(values)
    mean, spread = series.mean(values), series.spread(values)
    limit = series.limit_at(r, mean, "r")
    with localcontext(WIDE):
        chi2 = (n - 1) * variance * F_SQUARED / limit**2
    warnings = [] if variance else [series.no_spread()]
    if n < ENOUGH_RESULTS:
        message = Message("A verification needs %(least)s results; this has %(n)s.", least=ENOUGH_RESULTS, n=n)
        warnings.append(Notice("too_few", message))
    critical = series.chi2_critical(n - 1)
    return Repeatability(
        n=n,
        dof=n - 1,
        mean=mean,
        s=series.root(variance),
        r=limit,
        chi2=SETTLED.plus(chi2),
        chi2_critical=critical,
        range=spread,
        range_limit=limit,
        enough=n >= ENOUGH_RESULTS,
        passes=_passes(chi2, critical, n - 1, spread, limit),
        warnings=tuple(warnings),
        values=tuple(values),
    )


def judge_duplicates(pairs: Sequence[Sequence[Decimal]], r: LimitAt) -> Repeatability:
    """Two results on each of p samples: s = √(Σd²/2p), with p degrees of freedom.

    Each difference counts against r at its own pair's mean, so that χ² = Σdᵢ²/2σᵢ² keeps its distribution however
    the levels lie. The r reported is the one with which p·s²/σ² gives that same χ².
    """
    p = len(pairs)
    if p < 2 or any(len(pair) != 2 for pair in pairs):
        raise Invalid(Message("Enter at least two samples, with two results each."), field="duplicates")
    limits = tuple(series.limit_at(r, series.mean(pair), "r") for pair in pairs)
    differences = tuple(WIDE.subtract(first, second) for first, second in pairs)
    squares, relative = _sums(differences, limits)
    worst = max(range(p), key=lambda i: WORKING.divide(differences[i].copy_abs(), limits[i]))
    with localcontext(WIDE):
        chi2, variance, widest = relative * F_SQUARED / 2, squares / (2 * p), abs(differences[worst])
        pooled = squares / relative if squares else series.total(each * each for each in limits) / p
        levels_differ = max(limits) > 2 * min(limits)
    warnings = [] if squares else [series.no_spread()]
    if p < ENOUGH_PAIRS:
        message = Message("A verification needs %(least)s pairs; this has %(n)s.", least=ENOUGH_PAIRS, n=p)
        warnings.append(Notice("too_few", message))
    if levels_differ:
        message = Message(
            "r runs from %(low)s to %(high)s over these samples. Each pair is judged at its own level; "
            "s and r are averages that hold for no single level.",
            low=shown(min(limits)),
            high=shown(max(limits)),
        )
        warnings.append(Notice("levels_differ", message))
    critical = series.chi2_critical(p)
    return Repeatability(
        n=p,
        dof=p,
        mean=series.mean([x for pair in pairs for x in pair]),
        s=series.root(variance),
        r=limits[0] if len(set(limits)) == 1 else series.root(pooled),
        chi2=SETTLED.plus(chi2),
        chi2_critical=critical,
        range=widest,
        range_limit=limits[worst],
        enough=p >= ENOUGH_PAIRS,
        passes=_passes(chi2, critical, p, widest, limits[worst]),
        warnings=tuple(warnings),
        worst_pair=worst + 1,
        differences=differences,
        limits=limits,
    )


def _sums(differences: Sequence[Decimal], limits: Sequence[Decimal]) -> tuple[Decimal, Decimal]:
    """Σd² and Σ(d/r)²."""
    ratios = map(WORKING.divide, differences, limits)
    with localcontext(WIDE):
        return series.total(d * d for d in differences), series.total(ratio * ratio for ratio in ratios)


def _passes(chi2: Decimal, critical: Decimal, dof: int, spread: Decimal, r: Decimal) -> dict[str, bool]:
    # f·s ≤ r, squared and multiplied by the degrees of freedom, reads χ² ≤ dof.
    sides = (chi2, critical), (chi2, Decimal(dof)), (spread, r)
    return {name: not exceeds(*pair) for name, pair in zip(CRITERIA, sides, strict=True)}
