"""ODS. The cells are read here, since calamine would hide errors, and unfold repeated rows before any check."""

from collections.abc import Iterator
from datetime import date, datetime
from typing import Any
from zipfile import ZipFile

from common.tables.formats.archive import END, START, TEXT, check_row_count, events
from common.tables.grid import Broken, Cell, Line, stored_number, tidy
from common.tables.limits import check_extent

_CELLS = ("table-cell", "covered-table-cell")
_GAPS = {"s": " ", "tab": "\t", "line-break": "\n"}


class Book:
    """All sheets are in one part, so they are read in one go and share the limits."""

    def __init__(self, archive: ZipFile) -> None:
        check_row_count(archive, "content.xml", b"</table:table-row>")
        self._sheets: dict[str, list[tuple[Line, int]]] = {}
        self._size = 0
        stream = events(archive, "content.xml")
        spreadsheet = False
        for event, tag, attributes in stream:
            spreadsheet = spreadsheet or tag == "spreadsheet"
            if spreadsheet and tag == "table" and event == START:
                self._sheets[attributes.get("table:name", "")] = list(self._rows(stream))
        self.names = list(self._sheets)

    def lines(self, name: str, whole: bool) -> Iterator[Line]:
        for line, repeats in self._sheets[name]:
            for count in range(repeats):
                yield Line(line.number + count, line.cells)

    def _rows(self, stream: Iterator[tuple[int, str, Any]]) -> Iterator[tuple[Line, int]]:
        number, repeats, column = 1, 1, 0
        cells: list[Cell] = []
        for event, tag, attributes in stream:
            if tag in _CELLS:
                count = max(1, int(attributes.get("table:number-columns-repeated", 1)))
                if (cell := _cell(attributes, _paragraphs(stream))) != "":
                    check_extent(columns=column + count)
                    cells += [""] * (column - len(cells))
                    cells += [cell] * count
                column += count
            elif tag == "table-row" and event == START:
                repeats, column, cells = max(1, int(attributes.get("table:number-rows-repeated", 1))), 0, []
            elif tag == "table-row":
                if cells:  # empty rows run on to the end of the sheet
                    self._size += repeats * len(cells)
                    check_extent(number + repeats - 1, cells=self._size)
                    yield Line(number, cells), repeats
                number += repeats
            elif tag == "table" and event == END:
                return


def _paragraphs(stream: Iterator[tuple[int, str, Any]]) -> list[str]:
    """The text up to the end of the cell, without that of a comment or a drawing in it."""
    paragraphs: list[list[str]] = []
    depth, inside = 0, False
    for event, tag, data in stream:
        if event == TEXT:
            if inside:
                paragraphs[-1].append(data)
        elif event == START:
            depth += 1
            if depth == 1 and tag == "p":
                inside = True
                paragraphs.append([])
            elif inside and tag in _GAPS:
                paragraphs[-1].append(_GAPS[tag] * min(int(data.get("text:c", 1)), 20))
        elif depth == 0:
            break
        else:
            depth -= 1
            inside = inside and depth > 0
    return ["".join(parts) for parts in paragraphs]


def _cell(attributes: dict[str, str], paragraphs: list[str]) -> Cell:
    kind, text = attributes.get("office:value-type"), tidy("\n".join(paragraphs)).strip()
    formula = "table:formula" in attributes
    if attributes.get("calcext:value-type") == "error" or (formula and text.startswith(("#", "Err:"))):
        return Broken(text or "#N/A")
    if kind in ("float", "currency", "percentage") and "office:value" in attributes:
        return stored_number(float(attributes["office:value"]), percent=kind == "percentage")
    if kind == "date" and (when := attributes.get("office:date-value")):
        return datetime.fromisoformat(when) if "T" in when else date.fromisoformat(when)
    if formula and not paragraphs and "office:string-value" not in attributes:
        return Broken()
    return text or tidy(attributes.get("office:string-value", "")).strip()
