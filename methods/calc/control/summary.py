"""The figures of a period: how its values lie, whether they look normal, and how they compare with R."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal, localcontext

from common.formatting import to_decimal
from common.formulas.arithmetic import SETTLED, WORKING
from methods.calc import series
from methods.calc.precision import F

# The 5 % point of A²*, and the fewest values for which it holds (D'Agostino and Stephens 1986).
NORMAL_UP_TO = Decimal("0.752")
_ENOUGH_FOR_NORMALITY = 8


@dataclass(frozen=True, slots=True)
class Summary:
    """A figure that cannot be had is None."""

    n: int
    mean: Decimal | None
    s: Decimal | None
    anderson_darling: Decimal | None
    is_normal: bool | None
    tpi: Decimal | None


def summarise(values: Sequence[Decimal], *, R: Decimal | None = None) -> Summary:
    """The test performance index is TPI = R/(f·s) (ASTM D6792)."""
    n = len(values)
    s = series.standard_deviation(values) if n > 1 else None
    statistic = _anderson_darling(values) if s and n >= _ENOUGH_FOR_NORMALITY else None
    return Summary(
        n=n,
        mean=series.mean(values) if n else None,
        s=s,
        anderson_darling=statistic,
        is_normal=None if statistic is None else statistic <= NORMAL_UP_TO,
        tpi=SETTLED.divide(R, WORKING.multiply(F, s)) if s and R is not None and R > 0 else None,
    )


def _anderson_darling(values: Sequence[Decimal]) -> Decimal:
    """A²* = A²(1 + 0.75/n + 2.25/n²), for a mean and s that come from the values (D'Agostino and Stephens 1986)."""
    import numpy as np
    from scipy.special import log_ndtr

    n, origin = len(values), values[0]
    with localcontext(WORKING):  # the offset goes first, or floats would lose the digits that scatter
        x = np.sort([float(value - origin) for value in values])
    z = (x - x.mean()) / x.std(ddof=1)
    # Taken as logarithms, the tail of a wild value stays finite.
    A2 = -n - np.mean(np.arange(1, 2 * n, 2) * (log_ndtr(z) + log_ndtr(-z[::-1])))
    return to_decimal(float(A2 * (1 + 0.75 / n + 2.25 / n**2)))
