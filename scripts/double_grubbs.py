"""Simulates the critical values of the double Grubbs test (ISO 5725-2, 7.3.4.2), which have no closed form.

`python -m scripts.double_grubbs` rewrites the table in a minute or two. Its standard error is at most 0.0002.
"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

TABLE = Path(__file__).parent.parent / "interlab" / "calc" / "double_grubbs.csv"
FEWEST, MOST = 4, 100
TRIALS, CHUNK, BINS = 10_000_000, 25_000, 10_000
# The test is two-sided, so each side has half of 5 % and of 1 %.
TAILS = (0.025, 0.005)


def _statistics(random: np.random.Generator, most: int) -> Iterator[tuple[int, np.ndarray]]:
    """Each sample grows by one value at a time, so one draw serves every p, and nothing is sorted."""
    total, squares = np.zeros(CHUNK), np.zeros(CHUNK)
    # Row 0 is the high side. Row 1 is the low side, as the high side of the negated sample.
    signs = np.array([[1.0], [-1.0]])
    first, second = np.full((2, CHUNK), -np.inf), np.full((2, CHUNK), -np.inf)
    for p in range(1, most + 1):
        x = random.standard_normal(CHUNK)
        total += x
        squares += x * x
        both = signs * x
        np.maximum(second, np.minimum(first, both), out=second)
        np.maximum(first, both, out=first)
        if p >= FEWEST:
            rest = squares - first**2 - second**2 - (signs * total - first - second) ** 2 / (p - 2)
            yield p, (rest / (squares - total**2 / p)).ravel()


def simulate(trials: int = TRIALS, most: int = MOST) -> dict[int, list[float]]:
    random = np.random.default_rng(5725)
    # Counted by the statistic's root, since at p = 4 the quantiles lie very near 0.
    counts = {p: np.zeros(BINS + 1) for p in range(FEWEST, most + 1)}
    for _ in range(trials // CHUNK):
        for p, statistics in _statistics(random, most):
            counts[p] += np.bincount((np.sqrt(statistics.clip(0, 1)) * BINS).astype(np.intp), minlength=BINS + 1)
    edges = np.arange(1, BINS + 2) / BINS
    return {p: list(np.interp(TAILS, found.cumsum() / found.sum(), edges) ** 2) for p, found in counts.items()}


if __name__ == "__main__":
    rows = [f"{p},{five:.4g},{one:.4g}\n" for p, (five, one) in simulate().items()]
    TABLE.write_text("".join(["p,critical_5,critical_1\n", *rows]), "utf-8")
