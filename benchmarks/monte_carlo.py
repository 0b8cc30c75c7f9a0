"""Monte Carlo through the API, beside Suncal and MetroloPy in processes of their own; and its memory.

The two come with the `bench` extra. If they are in another environment, BENCH_PYTHON names its Python.
"""

import json
import os
import resource
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack, contextmanager
from decimal import Decimal
from multiprocessing import get_context
from pathlib import Path
from statistics import median
from urllib.request import Request

from benchmarks.figures import Figure
from benchmarks.server import demo_server, open_url
from uncertainty.calc.budget import MAX_INPUTS, MAX_TRIALS, MIN_TRIALS, Budget, Input, simulate

_ROUNDS = 15
_PEERS = {"Suncal": 3, "MetroloPy": 2}
_MASS = {
    "model": "(m + dm)*(1 + (ra - 1.2)*(1/rw - 1/rr)) - 100000",
    "inputs": {
        "m": {"value": 100000, "u": 0.05},
        "dm": {"value": 1.234, "u": 0.02},
        "ra": {"value": 1.2, "half_width": 0.1, "distribution": "rectangular"},
        "rw": {"value": 8000, "half_width": 1000, "distribution": "rectangular"},
        "rr": {"value": 8000, "half_width": 50, "distribution": "rectangular"},
    },
    "monte_carlo": {"trials": 1_000_000, "seed": 1},
}


def measure() -> list[Figure]:
    return [*_speed(), _memory(5), _memory(MAX_INPUTS)]


def _speed() -> list[Figure]:
    """The three take turns, so that a busy moment of the machine falls on all alike. The first round warms up."""
    with demo_server() as (url, token), ExitStack() as stack:
        runs = [lambda: _request(url, token), *(stack.enter_context(_peer(name)) for name in _PEERS)]
        rounds = [[run() for run in runs] for _ in range(_ROUNDS + 1)][1:]
    ours, *theirs = (1000 * median(each) for each in zip(*rounds, strict=True))
    name = f"Mass calibration, 10⁶ trials through the API ({ours:.0f} ms, median of {_ROUNDS})"
    return [
        Figure(f"{name}: speed over {peer} ({ms:.0f} ms)", ms / ours, "×", f"≥ {factor}×", ms >= factor * ours)
        for (peer, factor), ms in zip(_PEERS.items(), theirs, strict=True)
    ]


def _request(url: str, token: str) -> float:
    headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
    request = Request(f"{url}/api/v1/calc/budget/", json.dumps(_MASS).encode(), headers)
    began = time.perf_counter()
    with open_url(request, timeout=120) as response:
        answer = json.load(response)
    return _checked(time.perf_counter() - began, *answer["monte_carlo"]["shortest"])


@contextmanager
def _peer(name: str) -> Iterator[Callable[[], float]]:
    script = Path(__file__).with_name("monte_carlo_peers.py")
    command = [os.environ.get("BENCH_PYTHON", sys.executable), "-P", str(script), name]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:

        def run() -> float:
            print(file=process.stdin, flush=True)
            if not (line := process.stdout and process.stdout.readline()):
                raise RuntimeError(f'{name} did not run. Install it: pip install --editable ".[bench]"')
            return _checked(*map(float, line.split()))

        yield run


def _checked(seconds: float, low: float, high: float) -> float:
    """A time counts only with the interval of JCGM 101, table 6."""
    if abs(low - 1.0834) > 0.01 or abs(high - 1.3825) > 0.01:
        raise RuntimeError(f"The shortest interval came out as {low} to {high}.")
    return seconds


def _memory(inputs: int) -> Figure:
    with ProcessPoolExecutor(1, get_context("spawn")) as process:
        megabytes = process.submit(_growth, inputs).result()
    return Figure(f"10⁷ trials of {inputs} inputs, memory above idle", megabytes, "MB", "≤ 250 MB", megabytes <= 250)


def _growth(count: int) -> float:
    inputs = tuple(Input(name=f"x{n}", kind="rectangular", value=Decimal(1), amount=Decimal(1)) for n in range(count))
    budget = Budget("+".join(each.name for each in inputs), inputs)
    simulate(budget, trials=MIN_TRIALS, seed=1)
    idle = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    simulate(budget, trials=MAX_TRIALS, seed=1)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return (peak - idle) * (1 if sys.platform == "darwin" else 1024) / 1e6
