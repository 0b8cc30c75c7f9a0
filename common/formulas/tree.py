"""The syntax tree. Sums and products are flat, so that its depth follows the nesting and not the length.

A `position` counts characters from 1 and takes no part in comparisons.
"""

from dataclasses import dataclass, field
from decimal import Decimal

# `log10` is read as `lg`, `√x` as `sqrt`, and `|x|` as `abs`.
FUNCTIONS = ("sqrt", "exp", "ln", "lg", "abs", "sin", "cos", "tan")


@dataclass(frozen=True, slots=True)
class Number:
    value: Decimal


@dataclass(frozen=True, slots=True)
class Pi:
    pass


@dataclass(frozen=True, slots=True)
class Name:
    name: str


@dataclass(frozen=True, slots=True)
class Negation:
    operand: "Node"


@dataclass(frozen=True, slots=True)
class Link:
    """One more term or factor. `operator` is one of + - * /."""

    operator: str
    operand: "Node"
    position: int = field(default=0, compare=False)


@dataclass(frozen=True, slots=True)
class Sum:
    first: "Node"
    rest: tuple[Link, ...]


@dataclass(frozen=True, slots=True)
class Product:
    first: "Node"
    rest: tuple[Link, ...]


@dataclass(frozen=True, slots=True)
class Power:
    base: "Node"
    exponent: "Node"
    position: int = field(default=0, compare=False)


@dataclass(frozen=True, slots=True)
class Call:
    function: str
    argument: "Node"
    position: int = field(default=0, compare=False)


Node = Number | Pi | Name | Negation | Sum | Product | Power | Call


def names_in(tree: Node) -> frozenset[str]:
    names, waiting = set(), [tree]
    while waiting:
        match waiting.pop():
            case Name(name):
                names.add(name)
            case Negation(operand) | Call(_, operand):
                waiting.append(operand)
            case Power(base, exponent):
                waiting += [base, exponent]
            case Sum(first, rest) | Product(first, rest):
                waiting += [first, *(link.operand for link in rest)]
    return frozenset(names)
