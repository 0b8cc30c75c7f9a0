"""The limits of DIN 32645, from a line or from blanks, and CCα (SAS guide). All are for a single measurement."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal, localcontext

from common.errors import Invalid, Notice
from common.formulas.arithmetic import SETTLED
from common.messages import Message
from common.working import Step
from methods.calc import series
from methods.calc.series import filled, root, shown
from methods.calc.validation.fit import FINE, ONE, ZERO, Fit, student

ALPHA = Decimal("0.01")
K = 3
MOST = 1000
Z_99, Z_95 = Decimal("2.33"), Decimal("1.64")
ENOUGH_BLANKS, ENOUGH_AT_LIMIT = 10, 20
_ALPHAS = Decimal("0.0001"), Decimal("0.25")


@dataclass(frozen=True, slots=True)
class Limits:
    """`quantification` is None where no content is known to a third of itself."""

    decision: Decimal
    detection: Decimal
    quantification: Decimal | None
    t_one_sided: Decimal
    t_two_sided: Decimal

    def figures(self) -> dict[str, Decimal]:
        found = {"decision_limit": self.decision, "detection_limit": self.detection}
        return found if self.quantification is None else found | {"quantification_limit": self.quantification}

    def detection_step(self, unit: str) -> Step:
        numbers = filled("2 · {}", shown(self.decision))
        return Step(Message("Detection limit"), "x_EG", "2 · x_NG", numbers, shown(self.detection), unit)


def check_alpha(alpha: Decimal) -> None:
    low, high = _ALPHAS
    if not low <= alpha <= high:
        raise Invalid(Message("α must lie between %(low)s and %(high)s.", low=low, high=high), field="alpha")


def check_size(**given: Sequence[Decimal] | None) -> None:
    for field, values in given.items():
        if values is not None and len(values) > MOST:
            raise Invalid(Message("A series may have at most %(most)s values.", most=MOST), field=field)


def line_limits(line: Fit, alpha: Decimal) -> Limits:
    """For a line without weights."""
    one_sided, two_sided = student(alpha, line.dof), student(alpha / 2, line.dof)
    with localcontext(FINE):
        decision = SETTLED.plus(one_sided * line.u_at(ZERO, ONE) / abs(line.slope))
        # Squared, the defining equation is (1 − r)·x² + 2r·x̄·x − c = 0. This form of its root holds for any r.
        factor = (K * two_sided * line.s / line.slope) ** 2
        r = factor / line.Q_xx
        c = factor * (1 + 1 / line.W) + r * line.x_mean**2
        discriminant = (r * line.x_mean) ** 2 + (1 - r) * c
        below = r * line.x_mean + discriminant.sqrt() if discriminant >= 0 else ZERO
        return Limits(decision, 2 * decision, SETTLED.divide(c, below) if below > 0 else None, one_sided, two_sided)


def line_cc_alpha(line: Fit) -> Decimal:
    """For a substance without a legal limit."""
    with localcontext(SETTLED):
        return Z_99 * line.u_at(ZERO) / abs(line.slope)


def _scatter(values: Sequence[Decimal]) -> Decimal:
    check_size(values=values)
    if len(values) < 3:
        raise Invalid(Message("Enter at least three results."), field="values")
    if not (s := series.standard_deviation(values)):
        raise Invalid(series.no_spread().message, field="values")
    return s


def _too_few(n: int, enough: int) -> list[Notice]:
    message = Message("A reliable limit needs %(least)s results; this has %(n)s.", least=enough, n=n)
    return [Notice("too_few", message)] if n < enough else []


@dataclass(frozen=True, slots=True, kw_only=True)
class Blanks:
    values: tuple[Decimal, ...]
    n: int
    mean: Decimal
    s: Decimal
    slope: Decimal | None
    s_x: Decimal
    limits: Limits
    warnings: tuple[Notice, ...]

    def working(self, unit: str) -> list[Step]:
        own, limits, s_x = unit if self.slope is None else "", self.limits, shown(self.s_x)
        steps = [
            series.mean_step(self.values, shown(self.mean, self.s), own),
            series.deviation_step(self.values, self.s, own),
        ]
        s = "s"
        if self.slope is not None:
            s, numbers = "s_x", filled("{} / {}", shown(self.s), self.slope.copy_abs())
            steps.append(Step(Message("Standard deviation of the procedure"), s, "s / |b|", numbers, s_x, unit))
        formula = f"{s} · t(1 − α; n − 1) · √(1 + 1/n)"
        numbers = filled("{} · {} · √(1 + 1/{})", s_x, shown(limits.t_one_sided), self.n)
        steps.append(Step(Message("Decision limit"), "x_NG", formula, numbers, shown(limits.decision), unit))
        steps.append(limits.detection_step(unit))
        if (limit := limits.quantification) is not None:
            formula = f"3 · {s} · t(1 − α/2; n − 1) · √(1 + 1/n)"
            numbers = filled("3 · {} · {} · √(1 + 1/{})", s_x, shown(limits.t_two_sided), self.n)
            steps.append(Step(Message("Quantification limit"), "x_BG", formula, numbers, shown(limit), unit))
        return steps


def blank_limits(values: Sequence[Decimal], *, slope: Decimal | None = None, alpha: Decimal = ALPHA) -> Blanks:
    """The blanks are contents, or signals if there is a slope. The limits count from the blanks' mean."""
    s, n, mean = _scatter(values), len(values), series.mean(values)
    check_alpha(alpha)
    if slope is not None and not slope:
        raise Invalid(Message("The slope cannot be 0."), field="slope")
    one_sided, two_sided = student(alpha, n - 1), student(alpha / 2, n - 1)
    warnings = _too_few(n, ENOUGH_BLANKS)
    with localcontext(SETTLED):
        s_x = s / abs(slope or ONE)
        u = s_x * root(1 + ONE / n)
        limits = Limits(one_sided * u, 2 * one_sided * u, K * two_sided * u, one_sided, two_sided)
        if slope is None and abs(mean) * root(Decimal(n)) > two_sided * s:
            message = Message(
                "The blanks' mean of %(mean)s differs from 0. The limits hold only for results corrected for it.",
                mean=shown(mean),
            )
            warnings.append(Notice("blank_not_zero", message))
    return Blanks(
        values=tuple(values), n=n, mean=mean, s=s, slope=slope, s_x=s_x, limits=limits, warnings=tuple(warnings)
    )


@dataclass(frozen=True, slots=True, kw_only=True)
class AtLegalLimit:
    values: tuple[Decimal, ...]
    n: int
    mean: Decimal
    s: Decimal
    limit: Decimal
    cc_alpha: Decimal
    warnings: tuple[Notice, ...]

    @property
    def printed(self) -> Decimal:
        return shown(self.cc_alpha, self.s)

    def working(self, unit: str) -> list[Step]:
        numbers = filled("{} + {} · {}", self.limit, Z_95, shown(self.s))
        return [
            series.mean_step(self.values, shown(self.mean, self.s), unit),
            series.deviation_step(self.values, self.s, unit),
            Step(Message("Decision limit CCα"), "CCα", filled("L + {} · s", Z_95), numbers, self.printed, unit),
        ]


def legal_cc_alpha(values: Sequence[Decimal], *, limit: Decimal) -> AtLegalLimit:
    """From results on samples that hold the substance at its legal limit."""
    s, n, mean = _scatter(values), len(values), series.mean(values)
    series.require_positive(limit=limit)
    warnings = _too_few(n, ENOUGH_AT_LIMIT)
    with localcontext(FINE):
        if abs(mean - limit) > 3 * s:
            message = Message(
                "The mean of %(mean)s is more than 3 s from the limit. Check the level, the unit and the recovery.",
                mean=shown(mean, s),
            )
            warnings.append(Notice("not_at_limit", message))
        cc_alpha = limit + Z_95 * s
    return AtLegalLimit(
        values=tuple(values), n=n, mean=mean, s=s, limit=limit, cc_alpha=cc_alpha, warnings=tuple(warnings)
    )
