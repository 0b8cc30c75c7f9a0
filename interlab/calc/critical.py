"""Critical values of ISO 5725-2, each as the pair for 5 % and 1 %. None where p labs are too few, or too many."""

import csv
from functools import cache, lru_cache
from math import sqrt
from pathlib import Path

Critical = tuple[float, float]

OK, STRAGGLER, OUTLIER = VERDICTS = ("ok", "straggler", "outlier")


def verdict(statistic: float, critical: Critical, *, smaller_is_worse: bool = False) -> str:
    five, one = critical
    if smaller_is_worse:
        return VERDICTS[(statistic < five) + (statistic < one)]
    return VERDICTS[(statistic > five) + (statistic > one)]


def _distance(p: int, alpha: float) -> float:
    """How many s one of p means may lie from their mean: (p − 1)t / √(p(t² + p − 2))."""
    from scipy.special import stdtrit

    t = -float(stdtrit(p - 2, alpha / 2))
    return (p - 1) * t / sqrt(p * (t * t + p - 2))


@lru_cache(maxsize=256)
def _share(p: int, n: int, alpha: float) -> float:
    """What share of their sum one of p variances may have: 1 / (1 + (p − 1)/F)."""
    from scipy.special import fdtri

    return 1 / (1 + (p - 1) / float(fdtri(n - 1, (p - 1) * (n - 1), 1 - alpha)))


def mandel_h(p: int) -> Critical | None:
    """7.3.1, tables 6 and 7."""
    return (_distance(p, 0.05), _distance(p, 0.01)) if p > 2 else None


def mandel_k(p: int, n: int) -> Critical:
    """7.3.1, tables 6 and 7."""
    return sqrt(p * _share(p, n, 0.05)), sqrt(p * _share(p, n, 0.01))


def cochran(p: int, n: int) -> Critical:
    """7.3.3, table 4."""
    return _share(p, n, 0.05 / p), _share(p, n, 0.01 / p)


def grubbs(p: int) -> Critical | None:
    """7.3.4.1, table 5."""
    return (_distance(p, 0.05 / p), _distance(p, 0.01 / p)) if p > 2 else None


def double_grubbs(p: int) -> Critical | None:
    """7.3.4.2, table 5, as scripts/double_grubbs.py simulates it."""
    return _double_grubbs_table().get(p)


@cache
def _double_grubbs_table() -> dict[int, Critical]:
    _header, *rows = csv.reader(Path(__file__).with_name("double_grubbs.csv").read_text("utf-8").splitlines())
    return {int(p): (float(five), float(one)) for p, five, one in rows}
