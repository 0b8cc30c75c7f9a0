"""Runs the trials in chunks, on all cores. Each chunk has its own random stream, so threads change no figure."""

import math
import os
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from common.errors import Invalid
from common.messages import Message
from uncertainty.calc.budget.arrays import evaluate
from uncertainty.calc.budget.definition import Budget
from uncertainty.calc.budget.draws import Floats, Sampler
from uncertainty.calc.budget.simulation import Histogram
from uncertainty.calc.budget.summary import (
    Moments,
    bin_edges,
    blocks,
    count_in_bins,
    intervals,
    moments,
    pooled,
    sorted_tails,
)

# What all threads together may hold, beside the 80 MB of 10⁷ results.
_WORKING_BYTES = 100e6
# Beyond this, a sum of squares would overflow.
_LARGEST = 1e150
_FEWEST_DEFINED = 100


class Found(NamedTuple):
    defined: int
    mean: float
    u: float
    symmetric: tuple[float, float]
    shortest: tuple[float, float]
    histogram: Histogram


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_trials(budget: Budget, trials: int, seed: int, progress: Callable[[int, int], None] | None) -> Found:
    sampler, tree = Sampler(budget), budget.formula.tree
    rows = len(sampler.drawn) + 2 * sampler.normals
    # Small enough for the cache, yet so large that threads seldom wait for the interpreter.
    size = 2**15 if rows <= 8 else 2**14 if rows <= 32 else 2**13
    results, scratch = np.empty(trials), threading.local()

    def run(start: int) -> Moments:
        chunk = results[start : start + size]
        if not hasattr(scratch, "rows"):
            scratch.rows = np.empty((len(sampler.drawn), size))
        random = np.random.Generator(np.random.SFC64(np.random.SeedSequence(seed, spawn_key=(start // size,))))
        with np.errstate(all="ignore"):
            chunk[:] = evaluate(tree, sampler.draw(random, scratch.rows[:, : chunk.size]))
            if chunk.min() > -_LARGEST and chunk.max() < _LARGEST:
                return moments(chunk)
            defined = np.abs(chunk) < _LARGEST
            chunk[~defined] = np.inf  # sorts last
            return moments(chunk[defined])

    intermediate = 8 + min(150, len(budget.model) // 3)  # up to three rows for each level of nesting
    pool = ThreadPoolExecutor(max(1, min(cores(), int(_WORKING_BYTES / (8 * size * (rows + intermediate))))))
    try:
        parts, due = [], 0.0
        for part in pool.map(run, range(0, trials, size)):
            parts.append(part)
            done = min(trials, len(parts) * size)
            if progress and (done == trials or time.monotonic() >= due):
                progress(done, trials)
                due = time.monotonic() + 0.1
        return _summarise(results, pooled(parts), pool)
    finally:
        pool.shutdown(cancel_futures=True)


def _summarise(results: Floats, total: Moments, pool: ThreadPoolExecutor) -> Found:
    n = total.n
    if n < _FEWEST_DEFINED:
        raise Invalid(Message("The model is undefined in nearly all trials."), field="model")
    if n < results.size:
        results.partition(n - 1)
        results = results[:n]
    low, high = sorted_tails(results, pool.map)
    symmetric, shortest = intervals(low, high)
    histogram = Histogram((), ())
    if (edges := bin_edges(low, high, symmetric)) is not None:
        counts = sum(pool.map(lambda block: count_in_bins(block, edges), blocks(results)))
        densities = counts / (n * np.diff(edges))
        histogram = Histogram(tuple(edges.tolist()), tuple(float(f"{each:.6g}") for each in densities))
    return Found(n, total.mean, math.sqrt(total.squares / (n - 1)), symmetric, shortest, histogram)
