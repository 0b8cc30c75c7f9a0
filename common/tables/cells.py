"""Turns cells into values, and gathers what is wrong with them so that all of it is told at once."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from decimal import Decimal
from typing import Any, TypeVar

from common.errors import Fault, Invalid, Notice
from common.messages import Message
from common.numbers import Reading, holds_no_number, parse_reading
from common.tables.grid import Broken, Cell, Grid, Line, Percent, letter, text_of
from common.tables.layout import Layout
from common.tables.left_out import left_out_notes
from common.tables.limits import MAX_FAULTS
from common.tables.marks import doubtful_mark, doubtful_marks, shown_marks, ungrouped
from common.tables.shapes import split_unit
from common.tables.source import Options, Source
from common.units import same_unit

T = TypeVar("T")
FAULTY: Any = object()  # stands for a refused cell until the refusal is raised
_PLAIN = re.compile(r"(?![1-9][0-9]{0,2}[.,][0-9]{3}$)[0-9]{1,15}(?:[.,][0-9]{1,15})?")
_WHOLE = re.compile(r"[^\w.,]*\d+")


class Cells:
    def __init__(self, source: Source, grid: Grid, layout: Layout, options: Options) -> None:
        self.grid, self.layout, self.options = grid, layout, options
        self.typed_mark = options.typed_mark if isinstance(source.content, str) else None
        self.mark = options.mark
        self._marks: dict[int, str | None] = {}
        self._faults: dict[tuple[int, int], Fault] = {}
        self._mark_notes: dict[str | None, Notice] = {}

    def of(self, column: int) -> list[Cell]:
        return [cells[column] if column < len(cells) else "" for _, cells in self.layout.lines]

    def refuse(self, line: Line, column: int, fault: Fault) -> None:
        if (line.number, column) in self._faults:
            return
        cell, name = f"{letter(column)}{line.number}", self.layout.headers[column].text
        if name:
            message = Message("Cell %(cell)s (%(column)s): %(problem)s", cell=cell, column=name, problem=fault.message)
        else:
            message = Message("Cell %(cell)s: %(problem)s", cell=cell, problem=fault.message)
        self._faults[line.number, column] = replace(fault, message=message, row=line.number, names_its_row=True)
        if len(self._faults) > 10 * MAX_FAULTS:
            self._faults = dict(sorted(self._faults.items())[:MAX_FAULTS])

    def raise_any(self) -> None:
        if self._faults:
            raise Invalid.of([self._faults[place] for place in sorted(self._faults)[:MAX_FAULTS]])

    def read(self, column: int, convert: Callable[[Cell], T], field: str | None = None) -> list[T | None]:
        """One value for each row: None for an empty cell, FAULTY for a refused one."""
        values: list[T | None] = []
        seen: dict[Cell, T | None] = {"": None}
        refused = 0
        for line, cell in zip(self.layout.lines, self.of(column), strict=True):
            if type(cell) is str and cell in seen:
                values.append(seen[cell])
                continue
            try:
                if isinstance(cell, Broken):
                    raise _broken(cell)
                value = seen[cell] = convert(cell) if refused < MAX_FAULTS else FAULTY
            except Invalid as refusal:
                value = FAULTY
                refused += 1
                self.refuse(line, column, replace(refusal.faults[0], field=field))
            values.append(value)
        return values

    def settle_marks(
        self, columns: Iterable[int], within: Mapping[int, Callable[[str], list[str]]] | None = None
    ) -> None:
        """The user decides, then the column's other values, the other columns, the delimiter and the page.

        `within` finds the numbers in the cells of further columns, which hold other text too.
        """
        cells = {column: self.of(column) for column in columns}
        whole_cells = dict(cells)
        for column, numbers in (within or {}).items():
            cells[column] = [number for cell in self.of(column) if isinstance(cell, str) for number in numbers(cell)]
        texts = {
            column: "\n".join({cell for cell in cells[column] if isinstance(cell, str) and len(cell) < 200})
            for column in cells
        }
        shown = {column: shown_marks(texts[column]) for column in cells}
        everywhere = set().union(*shown.values())
        for column in cells:
            doubtful = doubtful_marks(texts[column])
            marks = shown[column] or everywhere
            mark = self.options.mark or (min(marks) if len(marks) == 1 else None)
            if doubtful and not mark and not marks:
                mark = self._suggested(doubtful)
            self._marks[column] = mark
            self.mark = self.mark or mark
        self._check_widths(whole_cells)

    def _suggested(self, doubtful: set[str]) -> str | None:
        if not self.typed_mark or (self.grid.mark and doubtful == {self.grid.mark}):
            return self.grid.mark
        # In a form, the language's own mark is read as such, and the other gets a question back.
        if self.grid.mark:
            return self.grid.mark if self.grid.mark == self.typed_mark else None
        return self.typed_mark if doubtful == {self.typed_mark} else None

    def _check_widths(self, numeric: dict[int, list[Cell]]) -> None:
        """A row longer than its header has slipped, often by a decimal comma between commas."""
        top = self.layout.header_line
        if not top or not self.grid.delimiter:
            return
        width, whole = len(top.cells), []
        if self.grid.delimiter == ",":
            width = max(at for at, cell in enumerate(top.cells) if cell != "") + 1
            whole = [at for at, cells in numeric.items() if not any("." in text_of(cell) for cell in cells)]
        message = Message("This row has more cells than the header. Check its separators and decimal commas.")
        for line in self.layout.lines:
            if len(line.cells) > width:
                extra = [at for at in range(width, len(line.cells)) if line.cells[at] != ""]
                if len(line.cells) > len(top.cells):
                    extra += [at for at in whole if _is_torn(line, at)]
                if extra:
                    self.refuse(line, extra[0], Fault(message))

    def reading(self, cell: Cell, column: int, unit: str | None = None) -> tuple[Reading | None, str]:
        """What the cell holds, if it holds a number, and the unit that trails it."""
        if isinstance(cell, Decimal):
            return parse_reading(Decimal(cell)), "%" if isinstance(cell, Percent) else ""
        text = text_of(cell)
        if _PLAIN.fullmatch(text):  # nearly every cell, so spare it the full parser
            return Reading(Decimal(text.replace(",", "."))), ""
        if holds_no_number(text):
            return None, ""
        text, trailing = split_unit(text)
        if unit and not (unit[0].isdigit() or same_unit(text[-len(unit) :], unit)):
            unit = None  # or the "O,2" of a mistyped "1O,2" would be called a wrong unit
        if not doubtful_mark(text):
            return parse_reading(text, unit=unit), trailing
        mark = self._marks[column]
        reading = parse_reading(ungrouped(text, mark), unit=unit)
        if mark not in self._mark_notes:
            if doubtful_mark(text) == mark:
                message = Message("“%(text)s” was read as a number with three decimals.", text=text)
            else:
                message = Message("“%(text)s” was read as %(value)s.", text=text, value=reading.value)
            self._mark_notes[mark] = Notice("mark_assumed", message)
        return reading, trailing

    def notes(self, *, used: Iterable[int], no_number: int, censored: int) -> list[Notice]:
        notes = self.grid.notes + self.layout.notes()
        others = set(range(len(self.layout.headers))) - set(used)
        if ignored := [at for at in sorted(others) if any(line.at(at) != "" for line in self.layout.lines)]:
            message = Message("Columns not used: %(columns)s.", columns=self.layout.names(ignored))
            notes.append(Notice("columns_ignored", message))
        return notes + left_out_notes(no_number=no_number, censored=censored) + list(self._mark_notes.values())


def _is_torn(line: Line, column: int) -> bool:
    return bool(_WHOLE.fullmatch(text_of(line.at(column)))) and text_of(line.at(column + 1)).isdecimal()


def _broken(cell: Broken) -> Invalid:
    if cell.error:
        return Invalid(Message("It holds the error %(error)s. Mend it in the spreadsheet.", error=cell.error))
    return Invalid(Message("Its formula has no stored value. Open the file in a spreadsheet and save it again."))
