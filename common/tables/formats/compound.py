"""The container of an XLS file ([MS-CFB]), as far as is needed to get at its one stream."""

import struct
from collections.abc import Sequence

SIGNATURE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_LAST = 0xFFFFFFFA  # higher sector numbers end a chain
_MINI_SIZE, _MINI_LIMIT = 64, 4096


def workbook_stream(content: bytes) -> bytes:
    """Raises ValueError or LookupError if the file is damaged, encrypted or no workbook."""
    (shift,) = struct.unpack_from("<H", content, 30)
    if shift not in (9, 12):
        raise ValueError(shift)
    size = 1 << shift
    body = content[size:]
    sectors = len(body) // size + 1
    tables, directory, _, _, mini_table, _, more, _ = struct.unpack_from("<8I", content, 44)
    places = list(_numbers(content[76:512]))
    while more < _LAST and len(places) <= sectors + 109:
        *further, more = _numbers(body[more * size : (more + 1) * size])
        places += further
    if more < _LAST or tables > sectors:
        raise ValueError(tables)
    table = _numbers(b"".join(body[at * size : (at + 1) * size] for at in places if at < _LAST))
    entries = _chain(body, size, table, directory)
    streams: dict[str, tuple[int, int]] = {}
    for at in range(0, len(entries) - 127, 128):
        name = entries[at : at + 64].decode("utf-16-le", "replace").partition("\0")[0]
        streams.setdefault(name, struct.unpack_from("<2I", entries, at + 116))
    start, length = streams.get("Workbook") or streams["Book"]
    if length >= _MINI_LIMIT:
        return _chain(body, size, table, start)[:length]
    small = _chain(body, size, table, struct.unpack_from("<I", entries, 116)[0])
    return _chain(small, _MINI_SIZE, _numbers(_chain(body, size, table, mini_table)), start)[:length]


def _numbers(data: bytes) -> Sequence[int]:
    return struct.unpack_from(f"<{len(data) // 4}I", data)


def _chain(body: bytes, size: int, table: Sequence[int], at: int) -> bytes:
    parts: list[bytes] = []
    while at < _LAST:
        if len(parts) * size > len(body):
            raise ValueError("The chain runs in a circle.")
        parts.append(body[at * size : (at + 1) * size])
        at = table[at]
    return b"".join(parts)
