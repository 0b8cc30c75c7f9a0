"""Fills the rows of a table, field by field."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, tzinfo
from decimal import Decimal
from functools import partial
from typing import Any

from common.dates import parse_date, parse_moment
from common.errors import Fault, Invalid
from common.messages import Message
from common.numbers import Reading, holds_no_number
from common.tables.cells import FAULTY, Cells
from common.tables.grid import Cell, text_of
from common.tables.marks import doubtful_mark, shown_day_first
from common.tables.source import Field
from common.tables.variables import read_variables, split_variables
from common.tables.words import choose
from common.units import require_unit

_BARE_NUMBER = re.compile(r"[0-9][0-9.,]*")
NUMBERS_IN: dict[str, Callable[[str], list[str]]] = {
    "formula": lambda text: [text] if _BARE_NUMBER.fullmatch(text) else [],
    "variables": lambda text: [value for _name, value in split_variables(text)],
}


@dataclass(frozen=True, slots=True)
class Row:
    number: int
    values: dict[str, Any]


def fill(rows: list[Row], cells: Cells, field: Field, column: int, zone: tzinfo) -> int:
    """Returns how many cells were filled with something like "n.b."."""
    day_first = cells.options.day_first
    if field.kind in ("moment", "date") and day_first is None:
        day_first = shown_day_first(cells.of(column))

    def convert(cell: Cell) -> Any:
        if field.kind in ("text", "code"):
            return _text(field, cell)
        if field.kind == "formula":
            return _formula(cells, field, column, cell)
        if field.kind == "variables":
            return read_variables(text_of(cell), partial(_plain_number, cells, column))
        if field.kind == "moment":
            return parse_moment(cell, zone=zone, day_first=day_first)
        if field.kind == "date":
            return parse_date(cell, day_first=day_first)
        value, trailing = _number(cells, field, column, False, cell)
        if trailing:  # nobody could check it but against the header
            require_unit(trailing, cells.layout.headers[column].unit or "1")
        return value

    no_number = 0
    for row, line, value in zip(rows, cells.layout.lines, cells.read(column, convert, field.name), strict=True):
        if value is not None:
            row.values[field.name] = value
        elif field.required:
            cells.refuse(line, column, _needed(field))
        else:
            no_number += line.at(column) != ""
    return no_number


def _text(field: Field, cell: Cell) -> Any:
    if isinstance(cell, date) and field.kind != "text":  # as 2012-01 or 1.5 become when they are typed
        raise Invalid(Message("The spreadsheet has made a date of this. Format the cell as text, and type it again."))
    text = text_of(cell).replace("\u00a0", " ").replace("\u202f", " ")
    if field.longest and len(text) > field.longest:
        raise Invalid(Message("At most %(most)s characters.", most=field.longest))
    return choose(text, field.choices) if field.choices else text


def _formula(cells: Cells, field: Field, column: int, cell: Cell) -> str | None:
    """A bare 1.234 is read like the table's other numbers."""
    text = _text(field, cell)
    if isinstance(cell, str) and _BARE_NUMBER.fullmatch(text) and doubtful_mark(text):
        return f"{_plain_number(cells, column, text):f}"
    return None if holds_no_number(text) else text


def _plain_number(cells: Cells, column: int, text: str) -> Decimal:
    reading, trailing = cells.reading(text, column)
    if reading is None or reading.censor or trailing:
        raise Invalid(Message("Enter a number."))
    return reading.value


def _number(cells: Cells, field: Field, column: int, lenient: bool, cell: Cell) -> tuple[Any, str]:
    """If `lenient`, a censored value is handed on as a `Reading`, to be counted."""
    reading, trailing = cells.reading(cell, column, cells.layout.headers[column].unit or None)
    if reading is None or field.kind == "reading" or (lenient and reading.censor):
        return reading, trailing
    if reading.censor:
        raise Invalid(Message("A plain number is needed here, without < or >."))
    if field.kind == "number":
        return reading.value, trailing
    if reading.value != int(reading.value):
        raise Invalid(Message("Enter a whole number."))
    return int(reading.value), trailing


def with_results(
    rows: list[Row], cells: Cells, field: Field, columns: list[int], replicates: bool
) -> tuple[list[Row], int, int]:
    """The rows with their result and its unit, and how many results held no number or were censored."""
    if not columns:
        return rows, 0, 0
    read = [cells.read(at, partial(_number, cells, field, at, replicates), field.name) for at in columns]
    complete, no_number, censored = [], 0, 0
    for shared, line, *results in zip(rows, cells.layout.lines, *read, strict=True):
        for column, result in zip(columns, results, strict=True):
            if result is FAULTY:
                continue
            value, trailing = result or (None, "")
            row = Row(shared.number, dict(shared.values)) if len(columns) > 1 else shared
            for unit in (cells.layout.headers[column].unit, trailing):
                if unit and (known := row.values.setdefault("unit", unit)) is not FAULTY:
                    try:
                        require_unit(unit, known)
                    except Invalid as refusal:
                        cells.refuse(line, column, refusal.faults[0])
            if value is None:
                no_number += replicates or result is not None
                if field.required and not replicates:
                    cells.refuse(line, column, _needed(field))
                if replicates:
                    continue
            elif replicates and field.kind != "reading" and isinstance(value, Reading):
                censored += 1
                continue
            else:
                row.values[field.name] = value
            complete.append(row)
    return complete, no_number, censored


def _needed(field: Field) -> Fault:
    return Fault(Message("A value is needed here."), field.name)
