"""Least squares in orthogonal polynomials about the mean, so that a large offset costs no digits."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Context, Decimal, localcontext

from common.formatting import to_decimal
from common.formulas.arithmetic import SETTLED
from methods.calc.series import root, total

FINE = Context(prec=160)
ZERO, ONE = Decimal(0), Decimal(1)
# Residuals below 10⁻¹² of the signals' spread are a spreadsheet's rounding, not scatter.
_NOISE_SQUARED = Decimal("1e-24")


def student(tail: Decimal | float, dof: int) -> Decimal:
    """t(1 − tail; dof)."""
    from scipy.special import stdtrit

    return to_decimal(-float(stdtrit(dof, float(tail))))


@dataclass(frozen=True, slots=True, kw_only=True)
class Fit:
    """y = ȳ + slope·d + bend·(d² − skew·d − Q_xx/W), with d = x − x̄. The three coefficients are uncorrelated.

    A line has no bend. `W` is the sum of the weights, and `s` belongs to a signal of weight 1.
    """

    W: Decimal
    x_mean: Decimal
    y_mean: Decimal
    Q_xx: Decimal
    Q_yy: Decimal
    slope: Decimal
    squares: Decimal
    dof: int
    bend: Decimal = ZERO
    skew: Decimal = ZERO
    Q_bend: Decimal | None = None

    @property
    def s(self) -> Decimal:
        return root(FINE.divide(self.squares, self.dof))

    @property
    def is_perfect(self) -> bool:
        return self.squares <= FINE.multiply(self.Q_yy, _NOISE_SQUARED)

    @property
    def u_slope(self) -> Decimal:
        return SETTLED.divide(self.s, root(self.Q_xx))

    @property
    def correlation(self) -> Decimal:
        """Of a line's intercept and slope."""
        with localcontext(FINE):
            return SETTLED.divide(-self.x_mean, root(self.Q_xx / self.W + self.x_mean**2))

    @property
    def coefficients(self) -> tuple[Decimal, Decimal, Decimal]:
        """a, b and c of y = a + bx + cx²."""
        return SETTLED.plus(self.at(ZERO)), SETTLED.plus(self.gradient(ZERO)), SETTLED.plus(self.bend)

    def _parabola(self, d: Decimal) -> Decimal:
        return d * d - self.skew * d - self.Q_xx / self.W

    def at(self, x: Decimal) -> Decimal:
        with localcontext(FINE):
            d = x - self.x_mean
            return self.y_mean + self.slope * d + self.bend * self._parabola(d)

    def residual(self, x: Decimal, y: Decimal) -> Decimal:
        found = FINE.subtract(y, self.at(x))
        return SETTLED.plus(found) if FINE.multiply(found, found) > self.squares.scaleb(-80) else ZERO

    def gradient(self, x: Decimal) -> Decimal:
        with localcontext(FINE):
            return self.slope + self.bend * (2 * (x - self.x_mean) - self.skew)

    def u_at(self, x: Decimal, own: Decimal = ZERO) -> Decimal:
        """Of the curve at x. `own` adds the variance of a new signal, in units of s²."""
        with localcontext(FINE):
            d = x - self.x_mean
            bent = self._parabola(d) ** 2 / self.Q_bend if self.Q_bend else 0
            return root(self.squares / self.dof * (own + 1 / self.W + d * d / self.Q_xx + bent))

    def solve(self, y: Decimal) -> Decimal | None:
        """The x of a signal, on the branch where the standards lie. None beyond a parabola's vertex."""
        with localcontext(FINE):
            rise, gradient = y - self.at(self.x_mean), self.gradient(self.x_mean)
            discriminant = gradient**2 + 4 * self.bend * rise
            if discriminant <= 0:
                return None
            return self.x_mean + 2 * rise / (gradient + discriminant.sqrt().copy_sign(gradient))


def fit(x: Sequence[Decimal], y: Sequence[Decimal], weights: Sequence[Decimal], *, quadratic: bool = False) -> Fit:
    """A line needs two levels and three points, a quadratic one more of each."""

    def weighed(*columns: Sequence[Decimal]) -> Decimal:
        terms = weights
        for column in columns:
            terms = [term * value for term, value in zip(terms, column, strict=True)]
        return total(terms)

    with localcontext(FINE):
        W = weighed()
        x_mean, y_mean = weighed(x) / W, weighed(y) / W
        d, e = [each - x_mean for each in x], [each - y_mean for each in y]
        Q_xx, Q_yy = weighed(d, d), weighed(e, e)
        slope = weighed(d, e) / Q_xx
        left = [e_i - slope * d_i for d_i, e_i in zip(d, e, strict=True)]
        bend, skew, Q_bend = ZERO, ZERO, None
        if quadratic:
            skew = weighed(d, d, d) / Q_xx
            p = [each * each - skew * each - Q_xx / W for each in d]
            Q_bend = weighed(p, p)
            bend = weighed(p, left) / Q_bend if Q_bend else ZERO
            left = [each - bend * p_i for each, p_i in zip(left, p, strict=True)]
        return Fit(
            W=W,
            x_mean=x_mean,
            y_mean=y_mean,
            Q_xx=Q_xx,
            Q_yy=Q_yy,
            slope=slope,
            squares=weighed(left, left),
            dof=len(x) - (3 if quadratic else 2),
            bend=bend,
            skew=skew,
            Q_bend=Q_bend,
        )
