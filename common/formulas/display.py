"""Prints a tree the way it was read: every product with its dot, and brackets wherever they decide something."""

from collections.abc import Mapping
from decimal import Decimal

from common.formatting import format_number
from common.formulas.tree import Call, Name, Negation, Node, Number, Pi, Power, Product, Sum

_SIGNS = {"+": "+", "-": "−", "*": "·", "/": "/"}
_SUM, _PRODUCT, _NEGATION, _POWER, _ATOM = range(5)
_BINDING: dict[type, int] = {Sum: _SUM, Product: _PRODUCT, Negation: _NEGATION, Power: _POWER}


def show(node: Node, language: str, values: Mapping[str, Decimal], needs: int = _SUM, leads: bool = True) -> str:
    """`needs` is how tightly the place binds. Only a part that `leads` may start with a bare minus."""
    bracketed = _BINDING.get(type(node), _ATOM) < needs or (isinstance(node, Negation) and not leads)
    leads = leads or bracketed
    match node:
        case Number(value):
            text = format_number(value, language)
        case Pi():
            text = "π"
        case Name(name) if name in values:
            text = format_number(values[name], language).replace("-", "−")
            bracketed = values[name] < 0 and needs > _SUM
        case Name(name):
            text = name
        case Negation(operand):
            text = "−" + show(operand, language, values, _POWER, False)
        case Power(base, exponent):
            text = f"{show(base, language, values, _ATOM)}^{show(exponent, language, values, _ATOM)}"
        case Call(function, argument):
            inner = show(argument, language, values)
            text = f"|{inner}|" if function == "abs" and "|" not in inner else f"{function}({inner})"
        case Sum(first, rest) | Product(first, rest):
            tighter = _BINDING[type(node)] + 1
            text = show(first, language, values, tighter, leads)
            for link in rest:
                text += f" {_SIGNS[link.operator]} {show(link.operand, language, values, tighter, False)}"
    return f"({text})" if bracketed else text
