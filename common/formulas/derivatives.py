"""Exact partial derivatives of a tree, by forward automatic differentiation in decimal arithmetic."""

from collections.abc import Callable, Mapping
from decimal import Context, Decimal

from common.formulas.arithmetic import FUNCTIONS, OPERATIONS, PI, SETTLED, WORKING
from common.formulas.tree import Call, Name, Negation, Node, Number, Pi, Power, Product, Sum

Slopes = dict[str, Decimal]

# Without traps, a slope that does not exist spoils only the names that it belongs to.
_QUIET = Context(prec=WORKING.prec, Emax=WORKING.Emax, Emin=WORKING.Emin, traps=[])
_ZERO, _ONE, _NONE = Decimal(0), Decimal(1), Decimal("NaN")
_LN_10 = _QUIET.ln(10)

# Each takes the argument and the function's value there.
_SLOPES: dict[str, Callable[[Decimal, Decimal], Decimal]] = {
    "sqrt": lambda _, y: _QUIET.divide(Decimal("0.5"), y),
    "exp": lambda _, y: y,
    "ln": lambda x, _: _QUIET.divide(1, x),
    "lg": lambda x, _: _QUIET.divide(1, _QUIET.multiply(x, _LN_10)),
    "abs": lambda x, _: _ONE.copy_sign(x) if x else _NONE,
    "sin": lambda x, _: FUNCTIONS["cos"](x),
    "cos": lambda x, _: FUNCTIONS["sin"](x).copy_negate(),
    "tan": lambda _, y: _QUIET.fma(y, y, 1),
}


def derivatives(tree: Node, values: Mapping[str, Decimal]) -> dict[str, Decimal | None]:
    """By each name, or None where there is none (√x or |x| at 0). The tree must be defined at `values`."""
    slopes = _walk(tree, values)[1]
    return {name: (SETTLED.plus(slope) or _ZERO) if slope.is_finite() else None for name, slope in slopes.items()}


def _walk(node: Node, values: Mapping[str, Decimal]) -> tuple[Decimal, Slopes]:
    match node:
        case Number(value):
            return value, {}
        case Pi():
            return WORKING.plus(PI), {}
        case Name(name):
            return values[name], {name: _ONE}
        case Negation(operand):
            a, slopes = _walk(operand, values)
            return WORKING.minus(a), _scaled(slopes, -_ONE)
        case Call(function, argument):
            a, slopes = _walk(argument, values)
            y = FUNCTIONS[function](a)
            return y, _scaled(slopes, _SLOPES[function](a, y))
        case Power(base, exponent):
            return _power(*_walk(base, values), *_walk(exponent, values))
        case Sum(first, rest) | Product(first, rest):
            a, slopes = _walk(first, values)
            for link in rest:
                b, others = _walk(link.operand, values)
                y = OPERATIONS[link.operator](a, b)
                if link.operator == "-":
                    others = _scaled(others, -_ONE)
                elif link.operator == "*":
                    slopes, others = _scaled(slopes, b), _scaled(others, a)
                elif link.operator == "/":
                    slopes, others = _scaled(slopes, _QUIET.divide(1, b)), _scaled(others, _QUIET.divide(y, b))
                    others = _scaled(others, -_ONE)
                a, slopes = y, _added(slopes, others)
            return a, slopes


def _power(a: Decimal, of_a: Slopes, b: Decimal, of_b: Slopes) -> tuple[Decimal, Slopes]:
    """d(aᵇ) = b·aᵇ⁻¹·da + aᵇ·ln(a)·db."""
    y = _QUIET.power(a, b)
    at_zero = _ZERO if b > 1 else _ONE if b == 1 else _NONE
    by_base = _QUIET.multiply(b, _QUIET.divide(y, a)) if a else at_zero
    by_exponent = _QUIET.multiply(y, _QUIET.ln(a)) if a and of_b else _ZERO
    return y, _added(_scaled(of_a, by_base), _scaled(of_b, by_exponent))


def _scaled(slopes: Slopes, factor: Decimal) -> Slopes:
    return {name: _QUIET.multiply(slope, factor) for name, slope in slopes.items()}


def _added(slopes: Slopes, others: Slopes) -> Slopes:
    for name, other in others.items():
        own = slopes.get(name, _ZERO)
        total = _QUIET.add(own, other)
        # If nothing but guard digits is left, the paths cancel: x/x does not depend on x.
        cancels = own and total.is_finite() and total.adjusted() < own.adjusted() - SETTLED.prec
        slopes[name] = _ZERO if cancels else total
    return slopes
