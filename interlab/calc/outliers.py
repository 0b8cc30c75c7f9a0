"""Cochran's and Grubbs's tests on one level, and the exclusions that follow from them (ISO 5725-2, 7.3)."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate
from math import fsum, sqrt

from common.formatting import to_decimal
from common.messages import Message
from interlab.calc import critical
from interlab.calc.cells import FEWEST_LABS, Cells, Summary, distances, summarise
from interlab.calc.critical import OUTLIER, verdict
from methods.calc.series import told_apart

TEST_NAMES = {
    "cochran": Message("Cochran"),
    "grubbs_high": Message("Grubbs, highest mean"),
    "grubbs_low": Message("Grubbs, lowest mean"),
    "double_grubbs_high": Message("Grubbs, two highest means"),
    "double_grubbs_low": Message("Grubbs, two lowest means"),
}


@dataclass(frozen=True, slots=True)
class Test:
    """In Cochran's and the single Grubbs test, `labs` has all that tie for the extreme."""

    __test__ = False  # not one of pytest's

    labs: tuple[str, ...]
    statistic: float
    critical_5: float
    critical_1: float
    verdict: str


@dataclass(frozen=True, slots=True)
class Proposal:
    lab: str
    reason: Message


def usual_size(sizes: Counter[int]) -> int:
    """The most frequent cell size; the smaller, in a tie."""
    return min(sizes, key=lambda n: (-sizes[n], n))


def _cochran_repeated(cells: Sequence[Summary]) -> Iterator[Test]:
    """7.3.3: C = s²_max / Σs². Each further test is without the labs that the one before it named."""
    left = sorted((cell.variance, -at, cell) for at, cell in enumerate(cells) if cell.variance is not None)
    # Summed from the smallest up, so that a blunder leaves no trace in the sums without it.
    sums = list(accumulate(variance for variance, _, _ in left))
    sizes = Counter(cell.n for _, _, cell in left)
    while (p := len(left)) > 1 and (largest := left[-1][0]):
        limits, statistic, labs = critical.cochran(p, usual_size(sizes)), largest / sums[p - 1], []
        while left and left[-1][0] == largest:
            cell = left.pop()[2]
            sizes[cell.n] -= 1
            labs.append(cell.lab)
        yield Test(tuple(labs), statistic, *limits, verdict(statistic, limits))


def _squares(values: Sequence[float]) -> float:
    mean = fsum(values) / len(values)
    return fsum((value - mean) ** 2 for value in values)


def _ranked(cells: Sequence[Summary], side: str) -> tuple[list[str], list[float]]:
    """The labs, the most extreme first, and how far towards that side each mean lies from the middle one."""
    ranked = sorted(cells, key=lambda cell: cell.mean, reverse=side == "high")
    found = distances((cell.mean for cell in ranked), ranked[len(ranked) // 2].mean)
    return [cell.lab for cell in ranked], found if side == "high" else [-each for each in found]


def _grubbs(cells: Sequence[Summary], side: str) -> Test | None:
    """7.3.4.1: G = |x_extreme − x̄| / s, over the cell means."""
    if not (limits := critical.grubbs(p := len(cells))):
        return None
    labs, means = _ranked(cells, side)
    if not (squares := _squares(means)):
        return None
    statistic = (means[0] - fsum(means) / p) / sqrt(squares / (p - 1))
    return Test(tuple(labs[: means.count(means[0])]), statistic, *limits, verdict(statistic, limits))


def _double_grubbs(cells: Sequence[Summary], side: str) -> Test | None:
    """7.3.4.2: the sum of squares of the cell means without the two extremes, over that of all."""
    if not (limits := critical.double_grubbs(len(cells))):
        return None
    labs, means = _ranked(cells, side)
    if not (squares := _squares(means)):
        return None
    statistic = _squares(means[2:]) / squares
    return Test(tuple(labs[:2]), statistic, *limits, verdict(statistic, limits, smaller_is_worse=True))


_OF_MEANS: dict[str, Callable[[Sequence[Summary], str], Test | None]] = {
    "grubbs": _grubbs,
    "double_grubbs": _double_grubbs,
}


def run_tests(cells: Sequence[Summary]) -> dict[str, Test | None]:
    of_means = {f"{name}_{side}": run(cells, side) for name, run in _OF_MEANS.items() for side in ("high", "low")}
    return {"cochran": next(_cochran_repeated(cells), None)} | of_means


def propose_exclusions(cells: Cells) -> list[Proposal]:
    """Cochran repeated, then Grubbs, then double Grubbs if Grubbs found none. Stragglers stay, and so do two labs."""
    left = {cell.lab: cell for cell in summarise(cells)}
    proposals = []

    def take_out(name: str, test: Test | None) -> bool:
        if test is None or test.verdict != OUTLIER or len(left) - len(test.labs) < FEWEST_LABS:
            return False
        reason = _reason(name, test)
        for lab in test.labs:
            del left[lab]
            proposals.append(Proposal(lab, reason))
        return True

    for test in _cochran_repeated(list(left.values())):
        if not take_out("cochran", test):
            break
    for name, run in _OF_MEANS.items():
        # 7.3.4.3: the worse side first, and then the other side without it.
        tests = {side: found for side in ("high", "low") if (found := run(list(left.values()), side))}
        sides = sorted(tests, key=lambda side: tests[side].statistic, reverse=name == "grubbs")
        if sides and take_out(f"{name}_{sides[0]}", tests[sides[0]]):
            take_out(f"{name}_{sides[1]}", run(list(left.values()), sides[1]))
            break
    return proposals


def _reason(name: str, test: Test) -> Message:
    statistic, limit = told_apart(to_decimal(test.statistic), to_decimal(test.critical_1))
    return Message(
        "Outlier (%(test)s): the statistic %(statistic)s is beyond the 1 %% critical value %(limit)s.",
        test=TEST_NAMES[name],
        statistic=statistic,
        limit=limit,
    )
