"""A model over arrays of trials. Where it is undefined, the value is not finite."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from common.formulas.tree import Call, Name, Negation, Node, Number, Pi, Power, Product, Sum

_OPERATIONS: dict[str, np.ufunc] = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide}
_FUNCTIONS: dict[str, np.ufunc] = {
    "sqrt": np.sqrt,
    "exp": np.exp,
    "ln": np.log,
    "lg": np.log10,
    "abs": np.abs,
    "sin": np.sin,
    "cos": np.cos,
    "tan": np.tan,
}


def evaluate(node: Node, values: Mapping[str, Any]) -> Any:
    match node:
        case Number(value):
            return np.float64(float(value))
        case Pi():
            return np.float64(np.pi)
        case Name(name):
            return values[name]
        case Negation(operand):
            return _apply(np.negative, evaluate(operand, values))
        case Call(function, argument):
            return _apply(_FUNCTIONS[function], evaluate(argument, values))
        case Power(base, exponent):
            return _apply(np.power, evaluate(base, values), evaluate(exponent, values))
        case Sum(first, rest) | Product(first, rest):
            total = evaluate(first, values)
            for link in rest:
                total = _apply(_OPERATIONS[link.operator], total, evaluate(link.operand, values))
            return total


def _apply(function: np.ufunc, *operands: Any) -> Any:
    """Writes over an intermediate result, which is still in the cache. The inputs are views, and stay as they are."""
    spare = next((each for each in operands if isinstance(each, np.ndarray) and each.base is None), None)
    return function(*operands, out=spare)
