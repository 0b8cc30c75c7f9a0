"""Computing and wording 10,000 results, against GTC printing 10,000 uncertain numbers."""

import time
from collections.abc import Callable
from decimal import Decimal

from GTC import ureal

from benchmarks.figures import Figure
from methods.calc.precision import Precision, parse_limit
from uncertainty.calc.evaluation import Result
from uncertainty.calc.reproducibility import Reproducibility
from uncertainty.calc.wording import Wording, state

COUNT = 10_000
ROUNDS = 7


def _stating(formula: str, values: list[Decimal]) -> Callable[[], list[str]]:
    precision = Precision(R=parse_limit(formula), r=parse_limit("0,0553x + 0,55"), low=Decimal(3), high=Decimal(60))
    approach = Reproducibility((precision,), "mg/kg")
    wording = Wording("mg/kg", Decimal("0.1"), measurand="Schwefelgehalt", standard="DIN EN ISO 20846: 2012-01")
    return lambda: [state(approach, Result(value), wording).line for value in values]


def _seconds(work: Callable[[], list[str]]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def measure() -> list[Figure]:
    values = [3 + Decimal("0.0057") * i for i in range(COUNT)]
    pairs = [(float(x), (0.112 * float(x) + 1.12) / 2.772) for x in values]
    runs = (
        lambda: [str(ureal(x, u)) for x, u in pairs],
        _stating("0,1120x + 1,12", values),
        _stating("0,5797 X^0,75", values),
    )
    # In turns, and the best of each, so that a busy moment on the machine hits neither side alone.
    rounds = [[_seconds(run) for run in runs] for _ in range(ROUNDS)]
    gtc, linear, power = (1000 * min(times) for times in zip(*rounds, strict=True))
    target = f"< {gtc:.0f} ms (GTC)"
    return [
        Figure("Compute and word 10,000 results, linear R", linear, "ms", target, linear < gtc),
        Figure("Compute and word 10,000 results, R a fractional power", power, "ms", target, power < gtc),
    ]
