"""Cells that hold one of a few words."""

from collections.abc import Mapping
from typing import Any

from common.errors import Invalid, Notice
from common.messages import Message
from common.tables.grid import text_of
from common.tables.headers import key, keys
from common.tables.layout import Layout, listed
from common.tables.source import Field

YES_OR_NO = {True: "yes, ja, true, wahr, x, 1", False: "no, nein, false, falsch, 0"}
# A list's export also holds the records that no longer count. Read back, they must not count again.
STATE = Field("state", "state", headers=("status", "Zustand", "verdict", "Urteil"))
_WITHDRAWN = keys("voided, storniert, excluded, ausgeschlossen, superseded, ersetzt")


def choose(text: str, choices: Mapping[Any, str]) -> Any:
    for value, words in choices.items():
        if key(text) in keys(words):
            return value
    known = ", ".join(words.split(", ")[0] for words in choices.values())
    raise Invalid(Message("“%(text)s” is not known here. Write one of: %(known)s.", text=text[:50], known=known))


def leave_out_withdrawn(layout: Layout, column: int) -> list[Notice]:
    gone = {line.number for line in layout.lines if key(text_of(line.at(column))) in _WITHDRAWN}
    if not gone:
        return []
    layout.lines = [line for line in layout.lines if line.number not in gone]
    rows = listed([str(number) for number in sorted(gone)[:11]])
    return [Notice("rows_withdrawn", Message("Rows skipped as voided, excluded or superseded: %(rows)s.", rows=rows))]
