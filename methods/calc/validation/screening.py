"""Outliers and normality in a series. The tests only point at a value; a person removes it, with a reason."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal, localcontext

from common.errors import Invalid, Notice
from common.formatting import to_decimal
from common.formulas.arithmetic import SETTLED
from common.messages import Message
from methods.calc import series
from methods.calc.series import WIDE, amount, root, shown
from methods.calc.validation import outliers
from methods.calc.validation.samples import few, require_count

_LEAST = 3
_ALPHAS = Decimal("0.001"), Decimal("0.1")


@dataclass(frozen=True, slots=True)
class Suspect:
    """The value that a test looks at. `position` counts from 1, in the series as entered."""

    position: int
    value: Decimal
    statistic: Decimal
    critical: Decimal

    @property
    def outlier(self) -> bool:
        return self.statistic > self.critical


@dataclass(frozen=True, slots=True, kw_only=True)
class Screened:
    n: int
    mean: Decimal
    s: Decimal
    grubbs: Suspect
    dixon: Suspect | None
    nalimov: Suspect
    shapiro_w: Decimal
    shapiro_p: Decimal
    normal: bool


@dataclass(frozen=True, slots=True, kw_only=True)
class Screening:
    """`after` is None while nothing is removed."""

    alpha: Decimal
    before: Screened
    after: Screened | None
    passed: bool
    warnings: tuple[Notice, ...]

    def finding(self, unit: str) -> Message:
        left = self.after or self.before
        if not self.passed:
            return Message(
                "Result %(position)s, %(value)s, is an outlier by Grubbs' test (α = %(alpha)s).",
                position=left.grubbs.position,
                value=amount(left.grubbs.value, unit),
                alpha=self.alpha,
            )
        mean, s = amount(shown(left.mean, left.s), unit), amount(shown(left.s), unit)
        parts = {"n": left.n, "alpha": self.alpha, "mean": mean, "s": s}
        if self.after:
            return Message(
                "With %(removed)s removed, Grubbs' test finds no outlier among the %(n)s results left "
                "(α = %(alpha)s): mean %(mean)s, s = %(s)s.",
                removed=self.before.n - left.n,
                **parts,
            )
        return Message(
            "Grubbs' test finds no outlier among the %(n)s results (α = %(alpha)s): mean %(mean)s, s = %(s)s.", **parts
        )


def screen(values: Sequence[Decimal], alpha: Decimal, removed: Sequence[tuple[int, str]] = ()) -> Screening:
    """`removed` holds positions, counted from 1, each with its reason."""
    require_count(values, _LEAST, "values")
    if not _ALPHAS[0] <= alpha <= _ALPHAS[1]:
        message = Message("Choose α from %(least)s to %(most)s.", least=_ALPHAS[0], most=_ALPHAS[1])
        raise Invalid(message, field="alpha")
    everything = dict(enumerate(values, 1))
    before = _tested(everything, alpha, "values")
    after = _tested(_without(everything, removed), alpha, "removed") if removed else None
    left = after or before
    warnings = list(few(left.n))
    if removed:
        message = Message(
            "Measure two or three new values for each one removed: %(least)s to %(most)s in all.",
            least=2 * len(removed),
            most=3 * len(removed),
        )
        warnings.append(Notice("measure_more", message))
        if not before.grubbs.outlier:
            message = Message("Grubbs' test found no outlier before, so the removal rests on its reason alone.")
            warnings.append(Notice("removed_without_outlier", message))
    if left.dixon is None:
        message = Message("Dixon's test is left out: it is for up to %(most)s results.", most=outliers.DIXON_MOST)
        warnings.append(Notice("no_dixon", message))
    if before.nalimov.outlier or left.nalimov.outlier:
        message = Message("Nalimov's test flags sound values far more often than α says. Grubbs' test decides.")
        warnings.append(Notice("nalimov_flags_often", message))
    if not left.normal:
        message = Message("By Shapiro–Wilk the results are not normally distributed, which the outlier tests assume.")
        warnings.append(Notice("not_normal", message))
    return Screening(alpha=alpha, before=before, after=after, passed=not left.grubbs.outlier, warnings=tuple(warnings))


def _without(values: dict[int, Decimal], removed: Sequence[tuple[int, str]]) -> dict[int, Decimal]:
    left = dict(values)
    for position, reason in removed:
        if left.pop(position, None) is None:
            raise Invalid(Message("There is no result %(position)s to remove.", position=position), field="removed")
        if not reason.strip():
            message = Message("Give the reason for removing result %(position)s.", position=position)
            raise Invalid(message, field="removed")
    if len(left) < _LEAST:
        raise Invalid(Message("At least %(least)s results must be left.", least=_LEAST), field="removed")
    return left


def _tested(by_position: dict[int, Decimal], alpha: Decimal, field: str) -> Screened:
    from scipy.stats import shapiro

    values = list(by_position.values())
    n, variance = len(values), series.variance(values)
    if not variance:
        raise Invalid(series.no_spread().message, field=field)
    with localcontext(WIDE):
        mean, s = series.total(values) / n, root(variance)
        position = max(by_position, key=lambda at: abs(by_position[at] - mean))
        value = by_position[position]
        G2 = (value - mean) ** 2 / variance
        nalimov = root(G2 * n / (n - 1))
        # Standardised first, or floats would lose the digits that scatter.
        W, p = shapiro([float(SETTLED.divide(x - mean, s)) for x in values])
    return Screened(
        n=n,
        mean=series.mean(values),
        s=s,
        grubbs=Suspect(position, value, root(G2), to_decimal(outliers.grubbs_critical(n, float(alpha)))),
        dixon=_dixon(by_position, float(alpha)) if n <= outliers.DIXON_MOST else None,
        nalimov=Suspect(position, value, nalimov, to_decimal(outliers.nalimov_critical(n, float(alpha)))),
        shapiro_w=to_decimal(float(W)),
        shapiro_p=to_decimal(float(p)),
        normal=float(p) >= float(alpha),
    )


def _dixon(by_position: dict[int, Decimal], alpha: float) -> Suspect:
    n = len(by_position)
    (j, i), critical = outliers.dixon_ratio(n), to_decimal(outliers.dixon_critical(n, alpha))
    rising, ends = sorted(by_position, key=lambda at: by_position[at]), []
    for order in (rising, rising[::-1]):
        x = [by_position[at] for at in order]
        gap, width = WIDE.subtract(x[j], x[0]), WIDE.subtract(x[-1 - i], x[0])
        ends.append(Suspect(order[0], x[0], SETTLED.divide(gap, width) if gap else Decimal(0), critical))
    return max(ends, key=lambda end: end.statistic)
