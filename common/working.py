"""The working behind a figure, one line at a time."""

from dataclasses import dataclass
from decimal import Decimal

from common.messages import Message


@dataclass(frozen=True, slots=True)
class Step:
    """`symbol = formula = filled = result unit`. In the first three, `_` starts a subscript: `U_rel`."""

    label: Message
    symbol: str
    formula: Message | str
    filled: Message | str
    result: Decimal
    unit: str = ""
