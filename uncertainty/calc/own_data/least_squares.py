"""A straight line by weighted least squares (ISO 11095)."""

from collections.abc import Sequence
from decimal import Decimal, localcontext
from typing import NamedTuple

from methods.calc.series import WIDE, total


class Fit(NamedTuple):
    weight: Decimal
    x_mean: Decimal
    y_mean: Decimal
    Q_xx: Decimal
    slope: Decimal


def weighted_line(ws: Sequence[Decimal], xs: Sequence[Decimal], ys: Sequence[Decimal]) -> Fit:
    """The xs must not all be the same."""
    points = list(zip(ws, xs, ys, strict=True))
    with localcontext(WIDE):
        weight = total(ws)
        x_sum, y_sum = total(w * x for w, x, _ in points), total(w * y for w, _, y in points)
        x_mean, y_mean = x_sum / weight, y_sum / weight
        Q_xx = total(w * (x - x_mean) ** 2 for w, x, _ in points)
        return Fit(weight, x_mean, y_mean, Q_xx, total(w * (x - x_mean) * (y - y_mean) for w, x, y in points) / Q_xx)
