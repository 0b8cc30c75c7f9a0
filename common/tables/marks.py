"""Whether 1.234 is about one or about a thousand, and whether 03/04 is in March."""

import re
from collections.abc import Iterable

from common.errors import Fault, Invalid
from common.messages import Message
from common.tables.grid import Cell

OTHER = {",": ".", ".": ","}
_DOUBT = r"[^\d.,\n]*[1-9]\d{0,2}([.,])\d{3}(?![\d.,]|[eE][+-]?\d)"
_TWO_READINGS = re.compile(f"^{_DOUBT}", re.MULTILINE)
# The last separator, unless it came before: then it groups, as in 1.234.567.
_SHOWS = {
    mark: re.compile(
        rf"^(?!{_DOUBT})[^\w.,\n]*(?:[\d{other}'’ \u00a0\u202f]*[{mark}]\d+|\d+(?:[{other}]\d{{3}}){{2,}})(?![\d.,])",
        re.MULTILINE,
    )
    for mark, other in OTHER.items()
}
_SLASHED = re.compile(r"(\d\d?)[/-](\d\d?)[/-]\d")


def doubtful_mark(text: str) -> str | None:
    """The lone separator before exactly three digits."""
    match = _TWO_READINGS.match(text)
    return match[1] if match else None


def doubtful_marks(column: str) -> set[str]:
    return set(_TWO_READINGS.findall(column))


def shown_marks(column: str) -> set[str]:
    """The decimal marks of the cells that leave no doubt. The column has a cell on each line."""
    return {mark for mark, shows in _SHOWS.items() if shows.search(column)}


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
