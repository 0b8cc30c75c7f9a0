"""Random values of the inputs (JCGM 101 6.4)."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from uncertainty.calc.budget.correlations import factorise
from uncertainty.calc.budget.definition import Budget
from uncertainty.calc.budget.inputs import Input

Floats = NDArray[np.float64]


class Sampler:
    def __init__(self, budget: Budget) -> None:
        # By name, so that the order of the rows does not change the figures.
        used = sorted((each for each in budget.inputs if each.name in budget.formula.names), key=lambda e: e.name)
        self.fixed = {each.name: np.float64(float(each.estimate)) for each in used if not each.u}
        self.drawn = [each for each in used if each.u]
        rows = factorise(budget.correlations)
        self.normals = max(map(len, rows.values()), default=0)
        self.mixes = {name: (np.flatnonzero(row), np.array([w for w in row if w])) for name, row in rows.items()}

    def draw(self, random: np.random.Generator, rows: Floats) -> dict[str, Any]:
        """Fill one row for each uncertain input."""
        normals = random.standard_normal((self.normals, rows.shape[1]))
        values: dict[str, Any] = dict(self.fixed)
        for each, row in zip(self.drawn, rows, strict=True):
            if each.name in self.mixes:
                columns, weights = self.mixes[each.name]
                # Not a matrix product: BLAS sums in an order that depends on its threads.
                np.einsum("i,ij->j", weights, normals[columns], out=row)
                _from_normal(each, row)
            else:
                _independent(each, random, row)
            row *= float(each.u if each.is_bell_shaped else each.amount or 0)
            row += float(each.estimate)
            values[each.name] = row
        return values


def _beta(each: Input) -> float:
    return float(each.parameter or 0) if each.kind == "trapezoidal" else float(each.kind == "rectangular")


def _independent(each: Input, random: np.random.Generator, row: Floats) -> None:
    """Standard normal or t values, or values from −1 to 1."""
    if each.is_bell_shaped:
        if each.freedom:  # 6.4.9
            row[:] = random.standard_t(float(each.freedom), row.size)
        else:
            random.standard_normal(out=row)
        return
    random.random(out=row)
    if each.kind == "arcsine":  # 6.4.6
        row *= np.pi
        np.cos(row, out=row)
        return
    beta = _beta(each)  # 6.4.4: the sum of two rectangles. A rectangle has β = 1, and a triangle β = 0.
    row *= 1 + beta
    if beta < 1:
        row += (1 - beta) * random.random(row.size)
    row -= 1


def _from_normal(each: Input, row: Floats) -> None:
    """The Gaussian copula: each normal value becomes the same quantile of the input's own distribution."""
    if each.is_bell_shaped and not each.freedom:
        return
    from scipy.special import ndtr, stdtrit

    tail = ndtr(-np.abs(row))  # the nearer tail, where a probability keeps its digits
    if each.is_bell_shaped:
        size = stdtrit(float(each.freedom or 0), tail)
    elif each.kind == "arcsine":
        size = np.cos(np.pi * tail)
    else:
        beta = _beta(each)
        on_slope = tail < (1 - beta) / (2 + 2 * beta)
        size = np.where(on_slope, 1 - np.sqrt(2 * tail * (1 - beta**2)), (0.5 - tail) * (1 + beta))
    np.copysign(size, row, out=row)
