"""Whether 1.234 is about one or about a thousand, and whether 03/04 is in March."""

import re
from collections.abc import Iterable

from common.errors import Fault, Invalid
from common.messages import Message
from common.tables.grid import Cell

_TWO_READINGS = re.compile(r"([^\d.,]*[1-9]\d{0,2})([.,])(\d{3})(?![\d.,]|[eE][+-]?\d)")
_DIGITS = re.compile(r"[^\w.,]*([\d.,'’\s]*\d)")
_SLASHED = re.compile(r"(\d\d?)[/-](\d\d?)[/-]\d")
OTHER = {",": ".", ".": ","}


def doubtful_mark(text: str) -> str | None:
    """The lone separator before exactly three digits."""
    match = _TWO_READINGS.match(text)
    return match[2] if match else None


def shown_marks(cells: Iterable[Cell]) -> set[str]:
    """The decimal marks of the cells that leave no doubt."""
    marks = set()
    for cell in set(cells):
        if isinstance(cell, str) and (match := _DIGITS.match(cell)) and not _TWO_READINGS.match(cell):
            digits = match[1]
            last = max(digits.rfind(","), digits.rfind("."))
            if last >= 0 and digits.count(digits[last]) == 1:
                marks.add(digits[last])
            elif last >= 0 and len(digits) - last == 4:
                marks.add(OTHER[digits[last]])  # 1.234.567
    return marks


def ungrouped(text: str, mark: str | None) -> str:
    """A doubtful number, spelled so that its only separator is a decimal mark."""
    if mark is None:
        message = Message("“%(text)s” can be read in two ways. Choose the decimal mark.", text=text)
        raise Invalid.of([Fault(message, code="mark_needed")])
    return text if doubtful_mark(text) == mark else text.replace(OTHER[mark], "", 1)


def shown_day_first(cells: Iterable[Cell]) -> bool | None:
    orders = set()
    for cell in cells:
        if isinstance(cell, str) and (match := _SLASHED.match(cell)):
            first, then = int(match[1]) > 12, int(match[2]) > 12
            if first != then:
                orders.add(first)
    return orders.pop() if len(orders) == 1 else None
