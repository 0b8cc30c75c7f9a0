"""Repeatability and reproducibility at one level of a study (ISO 5725-2).

With days, operators or instruments in place of labs, it is the intermediate precision of ISO 5725-3.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import fsum, sqrt

from common.errors import Notice
from common.formulas.arithmetic import WORKING
from common.messages import Joined, Message
from common.working import Step
from interlab.calc import critical
from interlab.calc.cells import Cells, Summary, distances, printed, require_two_labs, summarise, without
from interlab.calc.critical import VERDICTS, Critical, verdict
from interlab.calc.outliers import TEST_NAMES, Test, run_tests, usual_size
from interlab.calc.study_working import level_steps
from methods.calc.precision import F
from methods.calc.series import no_spread, total

__all__ = ["TEST_NAMES", "VERDICTS", "Cell", "Cells", "Level", "Test", "evaluate_level", "printed", "without"]

ENOUGH_LABS = 8


@dataclass(frozen=True, slots=True)
class Cell:
    """One lab at one level. A verdict is None without its statistic, or without a critical value."""

    lab: str
    n: int
    mean: float
    s: float | None
    h: float | None
    k: float | None
    h_verdict: str | None
    k_verdict: str | None


@dataclass(frozen=True, slots=True, kw_only=True)
class Level:
    """`p` counts the labs and `n` the results. Without replicates there is no `s_r`, `s_L` or `r`."""

    p: int
    n: int
    mean: float
    s_r: float | None
    s_d: float
    n_bar: float
    s_L: float | None
    s_R: float
    r: float | None
    R: float
    cells: tuple[Cell, ...]
    h_critical: Critical | None
    k_critical: Critical | None
    tests: dict[str, Test | None]
    warnings: tuple[Notice, ...] = ()

    def working(self, unit: str, *, intermediate: bool = False) -> list[Step]:
        return level_steps(self, unit, intermediate)


def evaluate_level(cells: Cells) -> Level:
    """7.4.4 and 7.4.5, for cells of any size."""
    labs = summarise(cells)
    require_two_labs(labs)
    p, n = len(labs), sum(lab.n for lab in labs)
    mean = WORKING.divide(total(lab.total for lab in labs), n)
    deviations = distances((lab.mean for lab in labs), mean)
    s_d2 = fsum(lab.n * d * d for lab, d in zip(labs, deviations, strict=True)) / (p - 1)
    n_bar = (n - sum(lab.n**2 for lab in labs) / n) / (p - 1)
    # Single results scatter by s_L and s_r together, so s_R can be had even where its parts cannot.
    s_r, s_L, s_R = None, None, sqrt(s_d2)
    if n > p:
        s_r2 = fsum((lab.n - 1) * (lab.variance or 0) for lab in labs) / (n - p)
        s_L2 = max(0.0, (s_d2 - s_r2) / n_bar)
        s_r, s_L, s_R = sqrt(s_r2), sqrt(s_L2), sqrt(s_L2 + s_r2)
    (hs, h_critical), (ks, k_critical) = _mandel_h(deviations), _mandel_k(labs)
    level = Level(
        p=p,
        n=n,
        mean=float(mean),
        s_r=s_r,
        s_d=sqrt(s_d2),
        n_bar=n_bar,
        s_L=s_L,
        s_R=s_R,
        r=None if s_r is None else float(F) * s_r,
        R=float(F) * s_R,
        cells=tuple(
            Cell(lab.lab, lab.n, float(lab.mean), _s(lab), h, k, _judged(h, h_critical), _judged(k, k_critical))
            for lab, h, k in zip(labs, hs, ks, strict=True)
        ),
        h_critical=h_critical,
        k_critical=k_critical,
        tests=run_tests(labs),
    )
    return replace(level, warnings=tuple(_warnings(level)))


def _s(lab: Summary) -> float | None:
    return None if lab.variance is None else sqrt(lab.variance)


def _judged(statistic: float | None, limits: Critical | None) -> str | None:
    return None if statistic is None or limits is None else verdict(abs(statistic), limits)


def _mandel_h(deviations: Sequence[float]) -> tuple[list[float | None], Critical | None]:
    """7.3.1, equation 6."""
    p = len(deviations)
    scale = sqrt(fsum(d * d for d in deviations) / (p - 1))
    return [d / scale if scale else None for d in deviations], critical.mandel_h(p)


def _mandel_k(labs: Sequence[Summary]) -> tuple[list[float | None], Critical | None]:
    """7.3.1, equation 7, over the cells with two or more results."""
    variances = [lab.variance for lab in labs if lab.variance is not None]
    if (p := len(variances)) < 2:
        return [None] * len(labs), None
    mean = fsum(variances) / p
    ks = [sqrt(lab.variance / mean) if mean and lab.variance is not None else None for lab in labs]
    return ks, critical.mandel_k(p, usual_size(Counter(lab.n for lab in labs if lab.n > 1)))


def _warnings(level: Level) -> Iterator[Notice]:
    if level.p < ENOUGH_LABS:
        message = Message(
            "There are only %(count)s groups of results. With fewer than 8, the figures are very uncertain.",
            count=level.p,
        )
        yield Notice("few_labs", message)
    if level.s_r is None:
        message = Message("No group has more than one result, so the repeatability cannot be had.")
        yield Notice("no_replicates", message)
    if not level.s_R:
        yield no_spread()
    elif level.s_r == 0:
        message = Message("Within each group the results are equal. Were they rounded too coarsely, or copied?")
        yield Notice("no_spread_within", message)
    if missing := [TEST_NAMES[name] for name, test in level.tests.items() if test is None]:
        message = Message(
            "Not tested: %(tests)s. Cochran needs 2 groups with replicates that scatter; "
            "Grubbs needs 3 means that scatter, and for two at once 4 to 100.",
            tests=Joined("; ", *missing),
        )
        yield Notice("not_tested", message)
