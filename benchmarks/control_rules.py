"""All rules of a control chart over 100,000 values, and the figures of a long period."""

import random
import timeit
from collections.abc import Callable
from decimal import Decimal

from benchmarks.figures import Figure
from methods.calc.control import judge, limits_from_baseline, summarise

COUNT = 100_000
ROUNDS = 5


def _figure(name: str, work: Callable[[], object], most: int) -> Figure:
    # The best round, since the first imports scipy and any may meet a busy moment.
    ms = 1000 * min(timeit.repeat(work, setup="gc.enable()", repeat=ROUNDS, number=1))
    return Figure(name, ms, "ms", f"< {most} ms", ms < most)


def measure() -> list[Figure]:
    draw = random.Random(1)
    steady, shifted = ([Decimal(f"{draw.gauss(mean, 0.2):.3f}") for _ in range(COUNT)] for mean in (10, 10.6))
    # Limits from a baseline have the most digits, and a shift of 3 s makes most rules signal.
    limits, _ = limits_from_baseline(steady[:21])
    return [
        _figure("All control rules over 100,000 values, in control", lambda: judge(limits, steady), 500),
        _figure("All control rules over 100,000 values, shifted by 3 s", lambda: judge(limits, shifted), 500),
        _figure("Summarise a period of 10,000 values", lambda: summarise(steady[:10_000], R=Decimal(1)), 60),
    ]
