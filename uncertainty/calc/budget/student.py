"""Student's t for whole degrees of freedom. A statement may need it, and must not wait for scipy."""

import math
from decimal import Decimal
from functools import lru_cache
from statistics import NormalDist

# Beyond this, the expansion around the normal quantile is good to 10⁻¹¹, and the series gets long.
MANY = 1000


def t_coverage(t: float, dof: int) -> float:
    """P(|T| ≤ t), by Abramowitz and Stegun 26.7.3 and 26.7.4."""
    angle = math.atan(t / math.sqrt(dof))
    odd, cosine = dof % 2, math.cos(angle)
    total, term = 0.0, cosine if odd else 1.0
    for power in range(odd, dof - 1, 2):
        total += term
        term *= cosine * cosine * (power + 1) / (power + 2)
    total *= math.sin(angle)
    return 2 / math.pi * (angle + total) if odd else total


@lru_cache(maxsize=4096)
def t_factor(coverage: Decimal, dof: int | None) -> Decimal:
    """The t within which `coverage` lies (GUM G.3.4). Eleven digits, so that every machine gives the same."""
    p = float(coverage)
    t = z = NormalDist().inv_cdf((1 + p) / 2)
    if dof is not None and dof > MANY:  # Abramowitz and Stegun 26.7.5
        g1 = (z**3 + z) / 4
        g2 = (5 * z**5 + 16 * z**3 + 3 * z) / 96
        g3 = (3 * z**7 + 19 * z**5 + 17 * z**3 - 15 * z) / 384
        g4 = (79 * z**9 + 776 * z**7 + 1482 * z**5 - 1920 * z**3 - 945 * z) / 92160
        t = z + (g1 + (g2 + (g3 + g4 / dof) / dof) / dof) / dof
    elif dof is not None:
        # The coverage is concave in t, so Newton's method climbs from z without overshooting.
        peak = 2 * math.exp(math.lgamma((dof + 1) / 2) - math.lgamma(dof / 2)) / math.sqrt(dof * math.pi)
        step = t
        while step > 1e-10 * t:
            step = (p - t_coverage(t, dof)) / (peak * (1 + t * t / dof) ** (-(dof + 1) / 2))
            t += step
    return Decimal(f"{t:.11g}")
