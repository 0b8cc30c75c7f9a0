"""Decimal arithmetic for formulas, in contexts of its own, whatever the thread's context is."""

from collections.abc import Callable
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal, DivisionByZero, InvalidOperation, Overflow

WORKING = Context(prec=50, Emax=999, Emin=-999, traps=[InvalidOperation, DivisionByZero, Overflow])
# Dropping the guard digits makes x/3·3 and √x·√x come out as x, which matters on a limit.
SETTLED = Context(prec=44, traps=[])

PI = Decimal("3.14159265358979323846264338327950288419716939937510582097494459230781640628620899")

_WIDE = Context(prec=75, traps=[InvalidOperation])
_QUARTER_TURN = _WIDE.divide(PI, 2)
_ROOTS = Context(prec=57, Emax=MAX_EMAX, Emin=MIN_EMIN)
_ONE = Decimal(1)


def raising_to(exponent: Decimal) -> Callable[[Decimal], Decimal]:
    """x ↦ x^exponent. Standards are fond of x^0,75, for which Decimal's own power is ten times slower."""
    p, q = exponent.as_integer_ratio()
    if not (1 < q <= 10_000 and abs(p) <= 4 * q):
        return lambda x: WORKING.power(x, exponent)
    rough, numerator, denominator = p / q, Decimal(p), Decimal(q)
    c1 = _ROOTS.divide(1, q)
    c2 = _ROOTS.multiply(c1, _ROOTS.divide(1 - q, 2 * q))
    c3 = _ROOTS.multiply(c2, _ROOTS.divide(1 - 2 * q, 3 * q))
    c4 = _ROOTS.multiply(c3, _ROOTS.divide(1 - 3 * q, 4 * q))
    power, fma = _ROOTS.power, _ROOTS.fma

    def raised(x: Decimal) -> Decimal:
        level = float(x)
        if not 1e-20 < level < 1e20:
            return WORKING.power(x, exponent)
        # With a float's guess y, x^p / y^q = 1 + d, and the answer is y·(1 + d)^(1/q). As |d|/q < 10⁻¹³ and
        # |d| < 10⁻⁹, the binomial series is good to the working digits after d⁴.
        y = Decimal(f"{level**rough:.16e}")
        d = _ROOTS.subtract(_ROOTS.divide(power(x, numerator), power(y, denominator)), _ONE)
        return WORKING.multiply(y, fma(fma(fma(fma(c4, d, c3), d, c2), d, c1), d, _ONE))

    return raised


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


def _add(a: Decimal, b: Decimal) -> Decimal:
    total = WORKING.add(a, b)
    # If nothing but guard digits is left, the terms cancel: x − x/3·3 is 0, not a tiny positive limit.
    return Decimal(0) if a and total.adjusted() < a.adjusted() - SETTLED.prec else total


OPERATIONS: dict[str, Callable[[Decimal, Decimal], Decimal]] = {
    "+": _add,
    "-": lambda a, b: _add(a, b.copy_negate()),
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
