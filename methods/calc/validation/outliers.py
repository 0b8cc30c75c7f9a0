"""Critical values of the outlier tests. Each is two-sided: the suspect may lie at either end."""

from functools import lru_cache
from math import comb, factorial, pi, sqrt

from methods.calc.validation.samples import t_two_sided

DIXON_MOST = 30


def grubbs_critical(n: int, alpha: float) -> float:
    t = float(t_two_sided(n - 2, alpha / n))
    return (n - 1) * t / sqrt(n * (t * t + n - 2))


def nalimov_critical(n: int, alpha: float) -> float:
    """It holds α for a value picked beforehand, not for the most extreme of n."""
    t = float(t_two_sided(n - 2, alpha))
    return t * sqrt((n - 1) / (t * t + n - 2))


def dixon_ratio(n: int) -> tuple[int, int]:
    """Dixon's r_ji (1953): the gap reaches over j values, and the range leaves out i at the far end."""
    return (1, 0) if n <= 7 else (1, 1) if n <= 10 else (2, 1) if n <= 13 else (2, 2)


@lru_cache(maxsize=256)
def dixon_critical(n: int, alpha: float) -> float:
    """Integrates over both ends of the range: the ratio exceeds c if fewer than j values lie in the range's top c."""
    import numpy as np
    from scipy.special import ndtr

    j, i = dixon_ratio(n)
    between = n - i - 2
    nodes, weights = np.polynomial.legendre.leggauss(64)
    low, width = (5.5 * nodes - 1.5)[:, None], (6 * nodes + 6)[None, :]
    high = low + width
    below, up_to = ndtr(low), ndtr(high)
    density = np.outer(5.5 * weights, 6 * weights) * below**i * np.exp(-(low**2 + high**2) / 2) / (2 * pi)
    density *= factorial(n) / (factorial(i) * factorial(between))
    least, most = 0.0, 1.0
    for _ in range(24):
        c = (least + most) / 2
        cut = ndtr(high - c * width)
        chance = sum(comb(between, k) * (cut - below) ** (between - k) * (up_to - cut) ** k for k in range(j))
        least, most = (c, most) if np.sum(density * chance) > alpha / 2 else (least, c)
    return (least + most) / 2
