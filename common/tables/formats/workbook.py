"""Opens a workbook and picks its sheet."""

import struct
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from pyexpat import ExpatError
from zipfile import BadZipFile

from common.tables.formats import ods, xls, xlsx
from common.tables.formats.archive import open_archive
from common.tables.formats.compound import SIGNATURE
from common.tables.grid import Line, unreadable
from common.tables.limits import check_extent
from common.tables.source import SheetNeeded

_DAMAGED = (BadZipFile, ExpatError, zlib.error, struct.error, EOFError, OSError, RuntimeError)


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", SIGNATURE))


def read_workbook(content: bytes, sheet: str | None) -> list[Line]:
    try:
        sheets = _sheets(content)
        if sheet not in sheets or not sheet:
            names = [name for name, read in sheets.items() if len(sheets) == 1 or next(read(False), None)]
            if len(names) > 1 or (sheet and names):
                raise SheetNeeded(names)
            if not names:
                return []
            sheet = names[0]
        lines, cells = [], 0
        for line in sheets[sheet](True):
            cells += len(line.cells)
            lines.append(line)
            check_extent(max(line.number, len(lines)), cells=cells)
        return lines
    except (*_DAMAGED, ValueError, LookupError, ArithmeticError):
        raise unreadable() from None


def _sheets(content: bytes) -> dict[str, Callable[[bool], Iterator[Line]]]:
    """For each name, a reader of its rows. It is told whether all are wanted, or just a look at the first."""
    book: xls.Book | ods.Book | xlsx.Book
    if content.startswith(SIGNATURE):
        book = xls.Book(content)
    else:
        archive = open_archive(content)
        book = ods.Book(archive) if "content.xml" in archive.namelist() else xlsx.Book(archive)
    return {name: partial(book.lines, name) for name in book.names}
