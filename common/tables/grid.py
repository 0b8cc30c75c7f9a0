"""Cells as every format delivers them, before any has a meaning."""

import math
import re
import unicodedata
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from common.errors import Invalid, Notice
from common.messages import Message

_INVISIBLE = re.compile("[\u200b\u200e\u200f\u2060\ufeff\u00ad]")


@dataclass(frozen=True, slots=True)
class Broken:
    """An error cell, or without `error` a formula whose value was never stored."""

    error: str = ""


class Percent(Decimal):
    """The 8.8 of a cell that shows 8.8 % and stores 0.088."""


Cell = str | Decimal | date | Broken  # an empty cell is ""


class Line(NamedTuple):
    number: int
    cells: list[Cell]

    def at(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""

    def filled(self) -> list[Cell]:
        return [cell for cell in self.cells if cell != ""]


@dataclass(slots=True)
class Grid:
    """The rows that hold anything. `mark` is the decimal mark that the delimiter suggests."""

    lines: list[Line]
    delimiter: str | None = None
    mark: str | None = None
    notes: list[Notice] = field(default_factory=list)


def tidy(text: str) -> str:
    """Without what the eye cannot see, so that what looks alike compares alike."""
    return text if text.isascii() else unicodedata.normalize("NFC", _INVISIBLE.sub("", text))


def stored_number(value: float, *, percent: bool = False) -> Cell:
    """A spreadsheet's float in its shortest spelling: 0.1 stays 0.1, and 7.0 is 7."""
    if not math.isfinite(value):
        return Broken("#NUM!")
    number = Decimal(repr(value).removesuffix(".0"))
    return Percent(f"{number.scaleb(2):f}") if percent else number


def shows_percent(number_format: str) -> bool:
    """A quoted or escaped % is mere decoration, and does not scale the number."""
    return "%" in re.sub(r'"[^"]*"|[\\_*].', "", number_format)


def text_of(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell
    if isinstance(cell, Decimal):
        return f"{cell:f} %" if isinstance(cell, Percent) else f"{cell:f}"
    return cell.error if isinstance(cell, Broken) else str(cell)


def letter(column: int) -> str:
    before, last = divmod(column, 26)
    return (letter(before - 1) if before else "") + chr(ord("A") + last)


def unreadable() -> Invalid:
    return Invalid(Message("This file cannot be read as a table. Save it as CSV or XLSX, without a password."))
