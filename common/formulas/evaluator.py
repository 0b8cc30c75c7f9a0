"""Turns a tree into nested functions once, so that a batch does not walk it for every result."""

from collections.abc import Callable, Mapping
from decimal import Decimal, Overflow
from operator import itemgetter

from common.errors import Invalid
from common.formulas.arithmetic import FUNCTIONS, OPERATIONS, PI, WORKING, raising_to
from common.formulas.tree import Call, Link, Name, Negation, Node, Number, Pi, Power, Product, Sum, names_in
from common.messages import Message

Values = Mapping[str, Decimal]
Evaluator = Callable[[Values], Decimal]


def build_evaluator(node: Node) -> Evaluator:
    """Parts without a name are worked out now, so 9^9^9^9 is refused as soon as it is read."""
    match node:
        case Number(value):
            return lambda _: value
        case Pi():
            return _constant(WORKING.plus(PI))
        case Name(name):
            return itemgetter(name)
        case Negation(operand):
            evaluator = _call(WORKING.minus, build_evaluator(operand), 0)
        case Call(function, argument, position):
            evaluator = _call(FUNCTIONS[function], build_evaluator(argument), position)
        case Power(base, exponent, position) if not names_in(exponent):
            evaluator = _call(raising_to(build_evaluator(exponent)({})), build_evaluator(base), position)
        case Power(base, exponent, position):
            evaluator = _power(build_evaluator(base), build_evaluator(exponent), position)
        case Sum(first, rest) | Product(first, rest):
            evaluator = _chain(build_evaluator(first), [(link, build_evaluator(link.operand)) for link in rest])
    return evaluator if names_in(node) else _constant(evaluator({}))


def _constant(value: Decimal) -> Evaluator:
    return lambda _: value


def _chain(first: Evaluator, rest: list[tuple[Link, Evaluator]]) -> Evaluator:
    steps = [(OPERATIONS[link.operator], operand, link.position) for link, operand in rest]

    def chain(values: Values) -> Decimal:
        total = first(values)
        for operation, operand, position in steps:
            try:
                total = operation(total, operand(values))
            except ArithmeticError as error:
                raise _failure(position, error) from None
        return total

    return chain


def _power(base: Evaluator, exponent: Evaluator, position: int) -> Evaluator:
    def power(values: Values) -> Decimal:
        try:
            result = WORKING.power(base(values), exponent(values))
        except ArithmeticError as error:
            raise _failure(position, error) from None
        if not result.is_finite():  # 0^-1 signals nothing
            raise _failure(position)
        return result

    return power


def _call(function: Callable[[Decimal], Decimal], argument: Evaluator, position: int) -> Evaluator:
    def call(values: Values) -> Decimal:
        try:
            result = function(argument(values))
        except ArithmeticError as error:
            raise _failure(position, error) from None
        if not result.is_finite():  # nor does ln(0)
            raise _failure(position)
        return result

    return call


def _failure(position: int, error: ArithmeticError | None = None) -> Invalid:
    if isinstance(error, Overflow):
        return Invalid(
            Message("The formula grows too large at position %(position)s. Check its exponents.", position=position)
        )
    return Invalid(
        Message(
            "The formula is undefined at position %(position)s. "
            "Look for a division by zero, or a root, power or logarithm of a number that is not positive.",
            position=position,
        )
    )
