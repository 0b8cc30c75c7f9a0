"""Correlation coefficients between inputs (GUM 5.2), and whether they can hold together."""

import math
from collections.abc import Collection, Iterator
from decimal import Decimal
from functools import lru_cache
from operator import mul

from common.errors import Invalid
from common.messages import Message
from uncertainty.calc.budget.inputs import within

Correlations = tuple[tuple[str, str, Decimal], ...]

# Above the rounding of 200 rows of floats, and far below any digit of a typed r.
_NOISE = 1e-12


def correlation_faults(correlations: Correlations, names: Collection[str]) -> Iterator[Message]:
    seen = set()
    for a, b, r in correlations:
        pair = frozenset((a, b))
        if len(pair) < 2 or pair in seen or a not in names or b not in names:
            yield Message(
                "%(a)s and %(b)s: a correlation needs two different inputs of this budget, and is given once.", a=a, b=b
            )
        elif not within(r, -1, 1):
            yield Message("%(a)s and %(b)s: a correlation coefficient lies between −1 and 1.", a=a, b=b)
        seen.add(pair)


@lru_cache(maxsize=8)
def factorise(correlations: Correlations) -> dict[str, list[float]]:
    """The rows of L in L·Lᵀ = R. Cholesky's method with pivoting (Higham 1990) also takes a singular R, as at r = 1."""
    given = {pair: float(r) for a, b, r in correlations if r for pair in ((a, b), (b, a))}
    rows: dict[str, list[float]] = {name: [] for name in sorted({a for a, _ in given})}
    left = dict.fromkeys(rows, 1.0)

    def residual(a: str, b: str) -> float:
        return given.get((a, b), 0.0) - math.fsum(map(mul, rows[a], rows[b]))

    while left and left[pivot := max(left, key=left.__getitem__)] > _NOISE:
        root = math.sqrt(left.pop(pivot))
        for name in left:
            rows[name].append(weight := residual(name, pivot) / root)
            left[name] -= weight * weight
        rows[pivot].append(root)
    # R is positive semi-definite only if nothing is left of it.
    if any(abs(left[a] if a == b else residual(a, b)) > 2 * _NOISE for a in left for b in left if a <= b):
        raise Invalid(
            Message(
                "These correlations cannot all hold at once: their matrix is not positive semi-definite. "
                "A pair that is not listed counts as uncorrelated."
            ),
            field="correlations",
        )
    return rows
