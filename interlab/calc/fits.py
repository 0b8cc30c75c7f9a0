"""Precision as a function of the level (ISO 5725-2, 7.5)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from math import fsum, log10

from common.messages import Message
from methods.calc.precision import F

Points = Sequence[tuple[float, float]]

FEWEST_LEVELS = 3
_ROUNDS = 500
# Steeper than this, a power is an artefact of levels that lie close together.
_STEEPEST = 5


@dataclass(frozen=True, slots=True)
class Fit:
    """s = a + b·(m − origin)^d. `worst_misfit` is the largest distance of a point, in % of the fitted s."""

    kind: str
    name: Message
    a: float = 0.0
    b: float = 0.0
    d: float = 1.0
    origin: float = 0.0
    worst_misfit: float = 0.0

    def s_at(self, m: float) -> float:
        if self.kind == "power":
            return self.b * m**self.d if m > 0 else 0.0
        return self.a + self.b * (m - self.origin)

    @property
    def limit_formula(self) -> str:
        """f·s, as a precision statement is typed."""
        a, b = _digits(float(F) * self.a), _digits(float(F) * self.b)
        if self.kind == "power":
            return f"{b:f}x^{_digits(self.d):f}"
        if not b:
            return f"{a:f}"
        x = f"(x{_term(Decimal(repr(-self.origin)))})" if self.origin else "x"
        return f"{b:f}{x}{_term(a)}"


def _digits(value: float) -> Decimal:
    return Decimal(f"{value:.3e}") if value else Decimal(0)


def _term(value: Decimal) -> str:
    return f" {'-' if value < 0 else '+'} {value.copy_abs():f}" if value else ""


def fit_precision(points: Points) -> list[Fit]:
    """For pairs of m and s: the mean s (7.5.4), and from three levels each relationship that is defined."""
    if not points:
        return []
    mean = fsum(s for _, s in points) / len(points)
    fits: list[Fit | None] = [Fit("mean", Message("Constant"), a=mean)]
    if len(points) >= FEWEST_LEVELS and mean and len({m for m, _ in points}) > 1:
        fits += [_proportional(points), _linear(points, mean), _power(points)]
    return [replace(fit, worst_misfit=_worst_misfit(fit, points)) for fit in fits if fit]


def _worst_misfit(fit: Fit, points: Points) -> float:
    return max(100 * abs(s / fitted - 1) if (fitted := fit.s_at(m)) else 0.0 for m, s in points)


def _line(points: Points, weights: Sequence[float]) -> tuple[float, float]:
    """Intercept and slope by weighted least squares."""
    rows, total = [(w, x, y) for w, (x, y) in zip(weights, points, strict=True)], fsum(weights)
    x0, y0 = fsum(w * x for w, x, _ in rows) / total, fsum(w * y for w, _, y in rows) / total
    squares = fsum(w * (x - x0) ** 2 for w, x, _ in rows)
    slope = fsum(w * (x - x0) * (y - y0) for w, x, y in rows) / squares if squares else 0.0
    return y0 - slope * x0, slope


def _proportional(points: Points) -> Fit | None:
    """s = bm. With weights 1/(bm)², b is the mean of s/m (7.5.6.3)."""
    if min(points)[0] <= 0 <= max(points)[0]:
        return None
    return Fit("proportional", Message("Proportional"), b=fsum(s / m for m, s in points) / len(points))


def _linear(points: Points, mean: float) -> Fit | None:
    """s = a + bm, with weights 1/ŝ² from the round before (7.5.6.4). None if the line runs into s = 0."""
    origin = min(points)[0]
    shifted = [(m - origin, s) for m, s in points]
    fitted = [mean] * len(points)
    for _ in range(_ROUNDS):
        a, b = _line(shifted, [(mean / s) ** 2 for s in fitted])
        pairs = [(old, a + b * m) for old, (m, _) in zip(fitted, shifted, strict=True)]
        if all(abs(new - old) < 1e-10 * old for old, new in pairs):
            break
        # Whole steps can swing to and fro, or below 0. Shorter ones end at the same line.
        step = min([0.5, *(0.5 * old / (old - new) for old, new in pairs if new <= 0)])
        fitted = [old + step * (new - old) for old, new in pairs]
        if min(fitted) < 1e-12 * mean:
            return None
    else:
        return None
    if abs(b) * (max(points)[0] - origin) < 1e-12 * mean:
        b = 0.0
    if abs(b * origin) > 10 * min(fitted):
        # Far from 0, a and bm all but cancel, and four digits of each would not do.
        return Fit("linear", Message("Linear"), a=a, b=b, origin=origin)
    intercept = a - b * origin
    return Fit("linear", Message("Linear"), a=intercept if abs(intercept) > 1e-9 * min(fitted) else 0.0, b=b)


def _power(points: Points) -> Fit | None:
    """lg s = c + d·lg m, unweighted (7.5.7)."""
    if any(m <= 0 or s <= 0 for m, s in points):
        return None
    c, d = _line([(log10(m), log10(s)) for m, s in points], [1.0] * len(points))
    if abs(d) > _STEEPEST or abs(c) > 45:
        return None
    return Fit("power", Message("Power law"), b=10**c, d=round(d, 12))
