"""What the approaches refuse, and what they warn of."""

from collections.abc import Iterable, Sequence
from decimal import Decimal

from common.errors import Invalid, Notice
from common.messages import Message
from common.units import has_relative_uncertainty
from methods.calc.series import WIDE, amount, shown
from methods.calc.series import f_quantile as f_quantile
from methods.calc.trueness import too_few as too_few
from uncertainty.calc.validity import Validity


def require_finite(values: Iterable[Decimal], field: str) -> None:
    if not all(value.is_finite() for value in values):
        raise Invalid(Message("Enter a number."), field=field)


def require_series(values: Sequence[Decimal], field: str) -> None:
    require_finite(values, field)
    if len(values) < 2:
        raise Invalid(Message("Enter at least two results."), field=field)


def require_true_zero(unit: str, field: str) -> None:
    if not has_relative_uncertainty(unit):
        raise Invalid(Message("A relative figure means nothing in %(unit)s.", unit=unit), field=field)


def require_level(level: Decimal, field: str) -> None:
    if not level:
        raise Invalid(Message("There is no relative figure at a level of 0."), field=field)


def beyond_data(validity: Validity, levels: Sequence[Decimal], unit: str) -> list[Notice]:
    """Far is below half the lowest level, or above twice the highest."""
    if not levels:
        return []
    low, high = min(levels), max(levels)
    if WIDE.fma(low.copy_abs(), Decimal("-0.5"), low) <= validity.low and validity.high <= WIDE.add(
        high, high.copy_abs()
    ):
        return []
    reach = amount(shown(low), unit)
    if low != high:
        reach = Message("%(low)s to %(high)s", low=shown(low), high=amount(shown(high), unit))
    message = Message("The range reaches far beyond the data (%(reach)s). Narrow it, or add data.", reach=reach)
    return [Notice("beyond_data", message)]
