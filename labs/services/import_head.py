"""As much of a table as can be read while someone waits."""

import re
from dataclasses import dataclass, replace
from itertools import islice

from common.errors import Notice
from common.tables import Options, Source, Table
from common.tables.formats.decoding import decode
from common.tables.formats.workbook import is_workbook
from common.tables.limits import HEAD_ROWS, check_bytes
from labs.services.importing import Importer

HEAD_LINES = 500
# A workbook can only be read whole, so a larger one is left to the job.
WORKBOOK_BYTES = 500_000
_LINE_END = re.compile(r"\r*\n|\r")


@dataclass(frozen=True, slots=True)
class Head:
    """`source` is all of it, unless it `is_cut`. Of a large workbook nothing is left."""

    source: Source | None
    is_cut: bool
    notes: tuple[Notice, ...] = ()

    def read(self, importer: Importer, options: Options) -> Table | None:
        if self.source is None:
            return None
        table = importer.read(self.source, options)
        return replace(table, notes=(*self.notes, *table.notes))


def head_of(source: Source, *, rows: int) -> Head:
    """Cuts only what surely has more than `rows` lines below its title."""
    content = source.content
    check_bytes(len(content))
    if isinstance(content, bytes) and is_workbook(content):
        return Head(None, is_cut=True) if len(content) > WORKBOOK_BYTES else Head(source, is_cut=False)
    text, notes = (content, []) if isinstance(content, str) else decode(content)
    ends = [match.end() for match in islice(_LINE_END.finditer(text), rows + HEAD_ROWS + 1)]
    if len(ends) <= rows + HEAD_ROWS:
        return Head(source, is_cut=False)
    # Not inside a quoted cell.
    places = ends[:HEAD_LINES][::-1][:HEAD_ROWS]
    head = text[: next((end for end in places if text.count('"', 0, end) % 2 == 0), places[0])]
    return Head(replace(source, content=head if isinstance(content, str) else head.encode()), True, tuple(notes))
