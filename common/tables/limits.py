"""How large a table may be. Each limit is checked before the memory for it is taken."""

from common.errors import TooLarge
from common.messages import Message

MB = 1024 * 1024
MAX_BYTES = 20 * MB
MAX_UNPACKED = 200 * MB
MAX_ROWS = 200_000
MAX_COLUMNS = 500
MAX_CELLS = 10_000_000  # what 20 MB of CSV can hold; a workbook could claim ten times that in a few bytes
MAX_FAULTS = 200
HEAD_ROWS = 100  # title and header are looked for in these, and do not count as rows


def check_bytes(size: int) -> None:
    if size > MAX_BYTES:
        raise TooLarge(Message("A file may have at most %(most)s MB. Split it.", most=MAX_BYTES // MB))


def too_much_unpacked() -> TooLarge:
    return TooLarge(
        Message(
            "This workbook unpacks to too much: more than %(most)s MB, or hundreds of times its size.",
            most=MAX_UNPACKED // MB,
        )
    )


def check_extent(rows: int = 0, columns: int = 0, cells: int = 0, *, head: int = HEAD_ROWS) -> None:
    if rows > MAX_ROWS + head:
        raise TooLarge(Message("A table may have at most %(most)s rows. Split it.", most=MAX_ROWS))
    if columns > MAX_COLUMNS:
        raise TooLarge(Message("A table may have at most %(most)s columns.", most=MAX_COLUMNS))
    if cells > MAX_CELLS:
        raise TooLarge(Message("A table may have at most %(most)s cells. Split it.", most=MAX_CELLS))
