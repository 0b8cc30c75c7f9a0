"""From the trials' results to a mean, u, coverage intervals and a histogram (JCGM 101 7.6, 7.7)."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from uncertainty.calc.budget.draws import Floats
from uncertainty.calc.budget.simulation import COVERAGE

BINS = 80

_BLOCK, _SAMPLE = 2**16, 2**14


class Moments(NamedTuple):
    """`squares` is the sum of squared deviations from the mean."""

    n: int
    mean: float
    squares: float


def moments(values: Floats) -> Moments:
    if not values.size:
        return Moments(0, 0.0, 0.0)
    # Counted from one of the values, so that a large mean costs no digits and equal values give exactly 0.
    deviations = values - values[0]
    shift = deviations.mean()
    deviations -= shift
    return Moments(values.size, float(values[0] + shift), float(np.square(deviations, out=deviations).sum()))


def pooled(parts: Sequence[Moments]) -> Moments:
    """Chan, Golub and LeVeque (1983)."""
    parts = [part for part in parts if part.n]
    if not parts:
        return Moments(0, 0.0, 0.0)
    n, origin = sum(part.n for part in parts), parts[0].mean
    mean = origin + math.fsum(part.n * (part.mean - origin) for part in parts) / n
    return Moments(n, mean, math.fsum(part.squares + part.n * (part.mean - mean) ** 2 for part in parts))


def blocks(values: Floats) -> list[Floats]:
    return [values[start : start + _BLOCK] for start in range(0, values.size, _BLOCK)]


def sorted_tails(values: Floats, each: Callable[..., Iterable[Any]] = map) -> tuple[Floats, Floats]:
    """The lowest and the highest 5 %, where every 95 % interval has its ends. `each` may map in parallel."""
    inside = math.floor(COVERAGE * values.size * 2 + 1) // 2
    outside = values.size - inside
    # A sample tells where the outer 6 % begin. Picking those out is several times as fast as a partition.
    sample = np.sort(values[:: max(1, values.size // _SAMPLE)])
    cut = sample.size * 6 // 100

    def tail(beyond: np.ufunc, bound: float) -> Floats:
        picked = np.concatenate([block.compress(beyond(block, bound)) for block in blocks(values)])
        picked.sort()
        return picked

    low, high = each(tail, (np.less, np.greater), (sample[cut], sample[-1 - cut]))
    if min(low.size, high.size) < outside:  # many equal values, or a sample that misled
        values.sort()
        low = high = values
    return low[:outside], high[-outside:]


def intervals(low: Floats, high: Floats) -> tuple[tuple[float, float], tuple[float, float]]:
    """The probabilistically symmetric and the shortest of the intervals from low[i] to high[i] (7.7.2)."""
    middle, best = (low.size - 1) // 2, np.argmin(high - low)
    return (float(low[middle]), float(high[middle])), (float(low[best]), float(high[best]))


def bin_edges(low: Floats, high: Floats, symmetric: tuple[float, float]) -> Floats | None:
    """Over 99.9 % of the trials, but not so far that a long tail squeezes the rest into a few bins."""
    cut, reach = low.size // 100, (symmetric[1] - symmetric[0]) / 2
    edges = np.linspace(max(low[cut], symmetric[0] - reach), min(high[-1 - cut], symmetric[1] + reach), BINS + 1)
    return edges if np.diff(edges).min() > 1e-150 else None


def count_in_bins(values: Floats, edges: Floats) -> Any:
    """np.histogram takes several times as long, to place the values that lie exactly on an edge."""
    places = values - (edges[0] - (edges[-1] - edges[0]) / BINS)
    places *= BINS / (edges[-1] - edges[0])
    np.clip(places, 0, BINS + 1, out=places)
    # Two neighbouring bytes are counted as one number, since counting is the one step that goes value by value.
    small, even = places.astype(np.uint8), places.size & ~1
    pairs = np.bincount(small[:even].view(np.uint16), minlength=256 * (BINS + 2)).reshape(-1, 256)[:, : BINS + 2]
    return (pairs.sum(0) + pairs.sum(1) + np.bincount(small[even:], minlength=BINS + 2))[1:-1]
