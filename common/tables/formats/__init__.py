"""From bytes or pasted text to a grid of cells. The content tells the format; the file's name is not believed."""

from common.tables.formats.decoding import decode
from common.tables.formats.text import read_text
from common.tables.formats.workbook import is_workbook, read_workbook
from common.tables.grid import Grid
from common.tables.layout import nothing_to_read
from common.tables.limits import check_bytes
from common.tables.source import Options, Source


def load(source: Source, options: Options, *, known: frozenset[str], loose_width: int = 0) -> Grid:
    """`known` headers help to find the delimiter. With a `loose_width`, spaces may part that many values a row."""
    content = source.content
    check_bytes(len(content))
    if isinstance(content, bytes) and is_workbook(content):
        grid = Grid(read_workbook(content, options.sheet))
    else:
        text, notes = (content, []) if isinstance(content, str) else decode(content)
        grid = read_text(text, options, known, loose_width)
        grid.notes += notes
    if not grid.lines:
        raise nothing_to_read()
    return grid
