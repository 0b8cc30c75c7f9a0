"""XLS, through calamine. A look at the records ([MS-XLS]) comes first, for what calamine does not tell.

It reads an error as empty and 8.8 % as 0.088, and it takes memory for a sheet's whole rectangle, whatever that costs.
"""

import io
import struct
from collections.abc import Iterator
from datetime import date
from typing import Any

from common.tables.formats.compound import workbook_stream
from common.tables.grid import Broken, Cell, Line, shows_percent, stored_number, tidy, unreadable
from common.tables.limits import check_extent

_FORMULA, _EOF, _PASSWORD, _SHEET, _MULRK, _XF, _SST = 0x06, 0x0A, 0x2F, 0x85, 0xBD, 0xE0, 0xFC
_DIMENSIONS, _BOOLERR, _FORMAT = 0x200, 0x205, 0x41E
_CELLS = {_FORMULA, _MULRK, _BOOLERR, 0xD6, 0xFD, 0x203, 0x204, 0x27E}
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}
_EMPTY_TEXT = b"\x17\x00"  # the token for "" in a formula

Place = tuple[int, int]


class Book:
    def __init__(self, content: bytes) -> None:
        from python_calamine import CalamineWorkbook

        stream = workbook_stream(content)
        starts, self._percent_styles = _globals(stream)
        self._size = self._scanned = 0
        scans = [self._scan(stream, start) for start in starts]
        try:
            book = CalamineWorkbook.from_filelike(io.BytesIO(content))
            sheets = [book.get_sheet_by_index(at) for at in range(len(book.sheet_names))]
            values: dict[str, list[list[Any]]] = {
                sheet.name: sheet.to_python(skip_empty_area=False) for sheet in sheets
            }
        except (KeyboardInterrupt, SystemExit):
            raise
        except BaseException:  # a panic in Rust is no Exception
            raise unreadable() from None
        self._sheets = {name: (values[name], *scan) for name, scan in zip(values, scans, strict=True)}
        self.names = list(self._sheets)

    def _scan(self, stream: bytes, start: int) -> tuple[dict[Place, Broken], set[Place]]:
        broken: dict[Place, Broken] = {}
        percent: set[Place] = set()
        rows = columns = 0
        for kind, data in _records(stream, start):
            self._scanned += len(data) + 4
            if self._scanned > len(stream):  # sheets that overlap
                raise unreadable()
            if kind == _DIMENSIONS:
                top, bottom, left, right = struct.unpack_from("<2I2H" if len(data) >= 14 else "<4H", data)
                if top > bottom or left > right:
                    raise unreadable()
                check_extent(bottom, right, bottom * right)
            elif kind in _CELLS:
                row, column = struct.unpack_from("<2H", data)
                for offset, at in enumerate(range(4, len(data) - 2, 6) if kind == _MULRK else (4,)):
                    rows, columns = max(rows, row + 1), max(columns, column + offset + 1)
                    if int.from_bytes(data[at : at + 2], "little") in self._percent_styles:
                        percent.add((row, column + offset))
                if fault := _broken(kind, data):
                    broken[row, column] = fault
        self._size += rows * columns
        check_extent(rows, columns, self._size)
        return broken, percent

    def lines(self, name: str, whole: bool) -> Iterator[Line]:
        rows, broken, percent = self._sheets[name]
        for (row, column), fault in broken.items():
            rows += [[] for _ in range(row + 1 - len(rows))]
            rows[row] += [""] * (column + 1 - len(rows[row]))
            rows[row][column] = fault
        for row, values in enumerate(rows):
            if values.count("") < len(values):
                line = Line(row + 1, [_cell(value, (row, at) in percent) for at, value in enumerate(values)])
                if line.filled():
                    yield line


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    while True:
        kind, length = struct.unpack_from("<2H", stream, at)
        if kind == _EOF:
            return
        yield kind, stream[at + 4 : at + 4 + length]
        at += 4 + length


def _globals(stream: bytes) -> tuple[list[int], set[int]]:
    """Where each sheet starts, and the styles that show a percentage."""
    starts, formats, percent = [], [], {9, 10}
    old = stream[4:6] != b"\x00\x06"  # Excel 95 has no Unicode
    for kind, data in _records(stream, 0):
        if kind == _PASSWORD or (kind == _SST and struct.unpack_from("<I", data, 4)[0] > len(stream)):
            raise unreadable()
        if kind == _SHEET:
            starts.append(struct.unpack_from("<I", data)[0])
        elif kind == _XF:
            formats.append(struct.unpack_from("<H", data, 2)[0])
        elif kind == _FORMAT:
            code = data[3 if old else 5 :].decode("utf-16-le" if not old and data[4] & 1 else "latin-1", "replace")
            if shows_percent(code):
                percent.add(struct.unpack_from("<H", data)[0])
    return starts, {style for style, number in enumerate(formats) if number in percent}


def _broken(kind: int, data: bytes) -> Broken | None:
    if kind == _BOOLERR and data[7]:
        return Broken(_ERRORS.get(data[6], "#N/A"))
    if kind == _FORMULA and data[12:14] == b"\xff\xff":
        if data[6] == 2:
            return Broken(_ERRORS.get(data[8], "#N/A"))
        # Programs that cannot calculate store an empty text, even for a formula that has none in it.
        if data[6] == 3 and _EMPTY_TEXT not in data[22:]:
            return Broken()
    return None


def _cell(value: Any, percent: bool) -> Cell:
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return stored_number(float(value), percent=percent)
    return value if isinstance(value, date | Broken) else tidy(str(value)).strip()
