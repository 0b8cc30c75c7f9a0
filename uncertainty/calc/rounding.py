"""The one place where a result and its uncertainty are rounded for a report (EA-4/16)."""

from decimal import ROUND_HALF_EVEN, ROUND_HALF_UP, ROUND_UP, Context, Decimal
from functools import cache

from common.errors import Invalid
from common.messages import Message

ROUNDINGS = ("half-up", "half-even", "up")

_FOR_U = {"half-up": ROUND_HALF_UP, "half-even": ROUND_HALF_EVEN, "up": ROUND_UP}
_FOR_VALUE = {**_FOR_U, "up": ROUND_HALF_UP}

# Wide enough to be exact for anything that can be typed: 40 digits, anywhere between 10⁻⁵⁰ and 10⁵⁰.
_EXACT = Context(prec=400)
# A U that is exactly 1,5 may arrive from a root or a quotient as 1,500…01, which "up" would print as 1,6.
_denoised = Context(prec=24).plus
_LEAST_KEPT = Decimal("0.95")


def check_rounding(rounding: str) -> None:
    if rounding not in ROUNDINGS:
        raise Invalid(Message("The rounding must be one of: %(known)s.", known=", ".join(ROUNDINGS)), field="rounding")


@cache
def _step(place: int) -> Decimal:
    return Decimal((0, (1,), place))


def round_uncertainty(
    U: Decimal, resolution: Decimal | None = None, rounding: str = "half-up"
) -> tuple[Decimal, Decimal]:
    """U to two significant digits or to the resolution's place, and the step of its last place (0,1 for 1,5)."""
    U, mode = _denoised(U), _FOR_U[rounding]
    place = U.adjusted() - 1
    if resolution is not None and resolution.adjusted() > place:
        step = _step(resolution.adjusted())
        return round_side(U, step, rounding), step
    # At two digits, rounding takes off 4,8 % at most, so the 5 % rule has nothing to do.
    step = _step(place)
    rounded = U.quantize(step, mode, _EXACT)
    if rounded.adjusted() > place + 1:  # after a carry it still has two digits: 0,996 → 1,0
        step = _step(place + 1)
        rounded = rounded.quantize(step, mode, _EXACT)
    return rounded, step


def round_side(U: Decimal, step: Decimal, rounding: str = "half-up") -> Decimal:
    """An uncertainty at a given place. It is rounded up where it would otherwise lose more than 5 %."""
    U = _denoised(U)
    rounded = U.quantize(step, _FOR_U[rounding], _EXACT)
    return U.quantize(step, ROUND_UP, _EXACT) if rounded < _EXACT.multiply(U, _LEAST_KEPT) else rounded


def round_value(value: Decimal, step: Decimal, resolution: Decimal | None = None, rounding: str = "half-up") -> Decimal:
    """Once, to U's last place, or to a multiple of the resolution if that is coarser. Never a negative zero."""
    mode = _FOR_VALUE[rounding]
    if resolution is not None and resolution > step:
        value = _EXACT.multiply(_EXACT.divide(value, resolution).to_integral_value(mode, _EXACT), resolution)
    rounded = value.quantize(step, mode, _EXACT)
    return rounded or rounded.copy_abs()


def round_k(k: Decimal) -> Decimal:
    """At most two decimals, and no trailing zeros."""
    return _EXACT.normalize(k.quantize(_step(-2), ROUND_HALF_UP, _EXACT))


def is_lopsided(minus: Decimal, plus: Decimal) -> bool:
    """The sides differ by 10 % of the larger or more, so that ± would misstate the interval."""
    smaller, larger = sorted((_denoised(minus), _denoised(plus)))
    return smaller <= _EXACT.multiply(larger, Decimal("0.9"))
