"""A calibration: its line, Mandel's test, the quadratic if that fails, and the content behind a sample's signals."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal, localcontext

from common.errors import Invalid, Notice
from common.formulas.arithmetic import SETTLED
from common.messages import Message
from methods.calc import series
from methods.calc.series import shown
from methods.calc.validation.fit import FINE, ONE, ZERO, Fit, fit, student
from methods.calc.validation.limits import ALPHA, Limits, check_alpha, check_size, line_cc_alpha, line_limits

ENOUGH_LEVELS = 5
_TAIL_95 = Decimal("0.025")


@dataclass(frozen=True, slots=True)
class Mandel:
    """`statistic` is None, for infinite, if the points lie exactly on a parabola."""

    statistic: Decimal | None
    critical: Decimal
    linear: bool


@dataclass(frozen=True, slots=True)
class Inverse:
    """`u` is None if the line is weighted and the sample's weight unknown."""

    signal: Decimal
    x: Decimal
    u: Decimal | None


@dataclass(frozen=True, slots=True, kw_only=True)
class Calibration:
    """`quadratic` is there if Mandel's test fails and it can stand in. `curve` is the fit that gives results.

    `limits` and `cc_alpha` are the plain line's, even if it fails the test; see `limits_hold`.
    """

    x: Sequence[Decimal]
    y: Sequence[Decimal]
    weights: Sequence[Decimal] | None
    signals: Sequence[Decimal]
    sample_weight: Decimal | None
    line: Fit
    parabola: Fit | None
    quadratic: Fit | None
    curve: Fit
    mandel: Mandel | None
    inverse: Inverse | None
    limits: Limits | None
    cc_alpha: Decimal | None

    @property
    def is_quadratic(self) -> bool:
        return self.curve is not self.line

    @property
    def passed(self) -> bool | None:
        return None if self.mandel is None else self.mandel.linear or self.is_quadratic

    @property
    def limits_hold(self) -> bool:
        return self.limits is not None and self.passed is not False

    @property
    def s_x(self) -> Decimal:
        """By the sensitivity in the middle of the standards."""
        return SETTLED.divide(self.curve.s, self.curve.gradient(self.curve.x_mean).copy_abs())

    @property
    def warnings(self) -> tuple[Notice, ...]:
        return (*_about_fit(self), *_about_limits(self), *_about_sample(self))

    def band(self, places: Sequence[Decimal]) -> list[Decimal]:
        """The half-width of the curve's 95 % confidence band at each place."""
        t = student(_TAIL_95, self.curve.dof)
        return [t * self.curve.u_at(place) for place in places]


def calibrate(
    x: Sequence[Decimal],
    y: Sequence[Decimal],
    *,
    weights: Sequence[Decimal] | None = None,
    signals: Sequence[Decimal] = (),
    sample_weight: Decimal | None = None,
    alpha: Decimal = ALPHA,
    quadratic: bool = False,
) -> Calibration:
    """`signals` are replicates of one sample. `quadratic` allows that curve, if the line fails and it is usable."""
    check_size(x=x, y=y, weights=weights, signals=signals)
    check_alpha(alpha)
    _check_points(x, y, weights, sample_weight)
    each = weights or [ONE] * len(x)
    line = fit(x, y, each)
    _check_line(line, y)
    parabola = fit(x, y, each, quadratic=True) if len(x) > 3 and len(set(x)) > 2 else None
    mandel = _mandel(line, parabola) if parabola else None
    usable = parabola if parabola and mandel and not mandel.linear and _is_usable(parabola, x) else None
    curve = usable if usable and quadratic else line
    plain = weights is None and curve is line
    return Calibration(
        x=x,
        y=y,
        weights=weights,
        signals=signals,
        sample_weight=sample_weight,
        line=line,
        parabola=parabola,
        quadratic=usable,
        curve=curve,
        mandel=mandel,
        inverse=_inverse(curve, signals, sample_weight if weights else ONE) if signals else None,
        limits=line_limits(line, alpha) if plain else None,
        cc_alpha=line_cc_alpha(line) if plain else None,
    )


def _check_points(
    x: Sequence[Decimal], y: Sequence[Decimal], weights: Sequence[Decimal] | None, sample_weight: Decimal | None
) -> None:
    for field, values in (("y", y), ("weights", weights)):
        if values is not None and len(values) != len(x):
            message = Message("Give one for each of the %(n)s standards; this has %(got)s.", n=len(x), got=len(values))
            raise Invalid(message, field=field)
    if len(x) < 3:
        raise Invalid(Message("A calibration needs at least three points."), field="x")
    if len(set(x)) < 2:
        raise Invalid(Message("All standards have the same content. A line needs several levels."), field="x")
    for number, weight in enumerate(weights or (), 1):
        if weight <= 0:
            message = Message("The weight of standard %(number)s must be greater than 0.", number=number)
            raise Invalid(message, field="weights")
    series.require_positive(sample_weight=sample_weight)
    if sample_weight is not None and weights is None:
        raise Invalid(Message("A sample has a weight only if the standards have weights."), field="sample_weight")


def _check_line(line: Fit, y: Sequence[Decimal]) -> None:
    if len(set(y)) < 2 or line.slope.copy_abs() <= student(_TAIL_95, line.dof) * line.u_slope:
        message = Message("The slope cannot be told from zero, so a signal says nothing about the content.")
        raise Invalid(message, field="y")
    if line.is_perfect:
        message = Message("The points lie exactly on a line. Enter the signals as measured, with all their digits.")
        raise Invalid(message, field="y")


def _mandel(line: Fit, parabola: Fit) -> Mandel:
    critical = series.f_quantile(0.99, 1, parabola.dof)
    if parabola.is_perfect:
        return Mandel(None, critical, linear=False)
    with localcontext(FINE):
        # Without any bend, rounding leaves a difference of either sign.
        statistic = round((line.squares - parabola.squares) * parabola.dof / parabola.squares, 30)
    return Mandel(statistic if statistic > 0 else ZERO, critical, linear=statistic <= critical)


def _is_usable(parabola: Fit, x: Sequence[Decimal]) -> bool:
    """With its vertex among the standards, one signal would mean two contents."""
    return not parabola.is_perfect and FINE.multiply(parabola.gradient(min(x)), parabola.gradient(max(x))) > 0


def _inverse(curve: Fit, signals: Sequence[Decimal], weight: Decimal | None) -> Inverse | None:
    signal = series.mean(signals)
    if (x := curve.solve(signal)) is None:
        return None
    with localcontext(FINE):
        u = None if weight is None else curve.u_at(x, 1 / (weight * len(signals))) / abs(curve.gradient(x))
    return Inverse(signal, x, u)


def _about_fit(result: Calibration) -> Iterator[Notice]:
    if (levels := len(set(result.x))) < ENOUGH_LEVELS:
        message = Message("A calibration should have %(least)s levels; this has %(n)s.", least=ENOUGH_LEVELS, n=levels)
        yield Notice("too_few", message)
    if result.mandel is None:
        yield Notice("linearity_untested", Message("Mandel's test needs at least four points on three levels."))
    elif result.passed:
        return
    elif result.quadratic:
        yield Notice("not_linear", Message("The points bend. Narrow the range, or choose the quadratic curve."))
    elif result.mandel.statistic is None:
        message = Message("The points lie exactly on a parabola. Enter the signals as measured, with all their digits.")
        yield Notice("not_linear", message)
    else:
        message = Message("The points bend, and the quadratic curve turns back within the range. Narrow the range.")
        yield Notice("not_linear", message)


def _about_limits(result: Calibration) -> Iterator[Notice]:
    limits, high = result.limits, max(result.x)
    if limits is None:
        message = Message("The limits of DIN 32645 and CCα need a straight line without weights. Use blanks instead.")
        yield Notice("no_limits", message)
        return
    if not result.limits_hold:
        yield Notice("limits_invalid", Message("The line fails Mandel's test, so limits taken from it do not hold."))
        return
    if limits.quantification is None:
        message = Message("The points scatter too much for a quantification limit.")
        yield Notice("no_quantification_limit", message)
    elif limits.quantification > high:
        yield Notice("limit_above_range", Message("The quantification limit lies above the highest standard."))
    if high > 10 * limits.decision:
        message = Message(
            "The highest standard is more than 10 times the decision limit. For the limits, DIN 32645 asks for "
            "standards closer to it."
        )
        yield Notice("range_too_wide", message)


def _about_sample(result: Calibration) -> Iterator[Notice]:
    if not result.signals:
        return
    inverse, low, high = result.inverse, min(result.x), max(result.x)
    if inverse is None:
        yield Notice("outside_range", Message("The curve never reaches the sample's signal, so there is no result."))
        return
    if not low <= inverse.x <= high:
        message = Message(
            "The result of %(x)s lies outside the calibrated range of %(low)s to %(high)s. Do not report it.",
            x=shown(inverse.x, inverse.u or ZERO),
            low=low,
            high=high,
        )
        yield Notice("outside_range", message)
    else:
        bottom, top = sorted(result.curve.at(end) for end in (low, high))
        if not all(bottom <= signal <= top for signal in result.signals):
            yield Notice("signal_outside_range", Message("One of the sample's signals is beyond the calibrated range."))
    if inverse.u is None:
        message = Message("With weights, the uncertainty of the result needs the sample's weight.")
        yield Notice("no_sample_weight", message)
    if result.passed is False:
        yield Notice("result_invalid", Message("The result comes from a line that does not fit. Do not report it."))
    elif result.limits and result.limits.quantification and inverse.x < result.limits.quantification:
        yield Notice("below_limit", Message("The result is below the quantification limit."))
