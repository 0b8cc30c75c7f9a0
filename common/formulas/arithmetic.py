"""Decimal arithmetic for formulas, in contexts of its own, whatever the thread's context is."""

from collections.abc import Callable
from decimal import Context, Decimal, DivisionByZero, InvalidOperation, Overflow

WORKING = Context(prec=50, Emax=999, Emin=-999, traps=[InvalidOperation, DivisionByZero, Overflow])
# Dropping the guard digits makes x/3·3 and √x·√x come out as x, which matters on a limit.
SETTLED = Context(prec=44, traps=[])

PI = Decimal("3.14159265358979323846264338327950288419716939937510582097494459230781640628620899")

_WIDE = Context(prec=75, traps=[InvalidOperation])
_QUARTER_TURN = _WIDE.divide(PI, 2)


def _sine(angle: Decimal, quarters_ahead: int = 0) -> Decimal:
    if angle and angle.adjusted() > 15:
        raise Overflow
    rest = _WIDE.remainder_near(angle, _QUARTER_TURN)
    quarters = round(_WIDE.divide(_WIDE.subtract(angle, rest), _QUARTER_TURN)) + quarters_ahead
    if rest.adjusted() < angle.adjusted() - SETTLED.prec:
        rest = Decimal(0)  # only the noise of pi is left: sin(pi) is 0, and tan(pi/2) is undefined
    # Taylor's series of the cosine or the sine. Within an eighth of a turn, 24 terms give over 60 digits.
    total = term = Decimal(1) if quarters % 2 else rest
    factor = _WIDE.multiply(rest, rest).copy_negate()
    for n in range(1 if quarters % 2 else 2, 49, 2):
        term = _WIDE.divide(_WIDE.multiply(term, factor), n * (n + 1))
        total = _WIDE.add(total, term)
    return WORKING.minus(total) if quarters % 4 >= 2 else WORKING.plus(total)


OPERATIONS: dict[str, Callable[[Decimal, Decimal], Decimal]] = {
    "+": WORKING.add,
    "-": WORKING.subtract,
    "*": WORKING.multiply,
    "/": WORKING.divide,
}

FUNCTIONS: dict[str, Callable[[Decimal], Decimal]] = {
    "sqrt": WORKING.sqrt,
    "exp": WORKING.exp,
    "ln": WORKING.ln,
    "lg": WORKING.log10,
    "abs": WORKING.abs,
    "sin": _sine,
    "cos": lambda angle: _sine(angle, 1),
    "tan": lambda angle: WORKING.divide(_sine(angle), _sine(angle, 1)),
}
