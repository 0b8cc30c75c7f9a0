"""A ring trial of 1,000 labs × 20 levels × 6 replicates: read from CSV, and evaluated."""

import random
import resource
import sys
import time
import timeit
from collections.abc import Callable
from datetime import UTC

from benchmarks.figures import Figure
from common.tables import Source, read_table
from interlab.calc.consensus import score_round
from interlab.calc.outliers import propose_exclusions
from interlab.calc.study import evaluate_level
from interlab.reading import STUDY_FIELDS, Levels, levels_from_table

LABS, LEVELS, REPLICATES = 1000, 20, 6
ROUNDS = 5


def _csv(labs: int) -> Source:
    draw, lines = random.Random(1), ["Labor;Probe;Messwert [mg/kg]"]
    for lab in range(labs):
        for level in range(1, LEVELS + 1):
            mean = 10 * level * draw.gauss(1, 0.03)
            lines += [f"L{lab:04};P{level};{mean * draw.gauss(1, 0.01):.4f}" for _ in range(REPLICATES)]
    return Source("\r\n".join(lines).replace(".", ",").encode(), "study.csv")


def _read(source: Source) -> Levels:
    return levels_from_table(read_table(source, STUDY_FIELDS, zone=UTC, replicates=True))


def _evaluate(levels: Levels) -> object:
    return [(evaluate_level(cells), propose_exclusions(cells), score_round(cells)) for cells in levels.values()]


def _seconds(work: Callable[[], object], number: int) -> float:
    # Processor time, and the best round, since the first imports scipy and any may meet a busy moment.
    return min(timeit.repeat(work, "gc.enable()", time.process_time, repeat=ROUNDS, number=number)) / number


def _times(labs: int) -> tuple[float, float]:
    source, number = _csv(labs), LABS // labs
    reading, levels = _seconds(lambda: _read(source), number), _read(source)
    return reading, _seconds(lambda: _evaluate(levels), number)


def measure() -> list[Figure]:
    tenth, (reading, evaluating) = _times(LABS // 10), _times(LABS)
    growth = (reading + evaluating) / sum(tenth)
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return [
        Figure("Study of 120,000 results: precision, proposals and scores", evaluating, "s", "< 1 s", evaluating < 1),
        Figure("The same, read from CSV", reading, "s", "< 2 s", reading < 2),
        Figure("The same, peak memory", memory, "MB", "< 300 MB", memory < 300),
        Figure("The same, time against a tenth of the rows", growth, "×", "≤ 12 ×", growth <= 12),
    ]
