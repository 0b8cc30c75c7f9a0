"""The zipped XML of XLSX and ODS, read as a stream so that its size is known before it is held."""

import io
from collections.abc import Iterator
from pyexpat import ParserCreate
from typing import Any
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

from common.tables.grid import unreadable
from common.tables.limits import MAX_UNPACKED, MB, check_extent, too_much_unpacked

START, END, TEXT = range(3)
_MAX_PARTS = 10_000
_MAX_RATIO = 200  # real sheets pack to between a fifth and a hundredth
_MAX_DEPTH = 200
_CHUNK = 1 << 16


def open_archive(content: bytes) -> ZipFile:
    """A part that understates its size gains nothing: zipfile stops there, and fails the checksum."""
    if content.count(b"PK\x01\x02") > _MAX_PARTS:
        raise unreadable()
    archive = ZipFile(io.BytesIO(content))
    parts = archive.infolist()
    size = sum(part.file_size for part in parts)
    if size > MAX_UNPACKED or any(part.file_size > max(2 * MB, _MAX_RATIO * part.compress_size) for part in parts):
        raise too_much_unpacked()
    if any(part.compress_type not in (ZIP_STORED, ZIP_DEFLATED) for part in parts):
        raise unreadable()
    return archive


def check_row_count(archive: ZipFile, name: str, closing_tag: bytes) -> None:
    """Counting is many times quicker than parsing, so a long sheet is refused at once."""
    rows = 0
    with archive.open(name) as part:
        while chunk := part.read(MB):
            rows += chunk.count(closing_tag)
            check_extent(rows)


def events(archive: ZipFile, name: str) -> Iterator[tuple[int, str, Any]]:
    """(START, tag, attributes), (END, tag, None) and (TEXT, "", text). Tags come without their prefix."""
    found: list[tuple[int, str, Any]] = []
    depth = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        depth += 1
        if depth > _MAX_DEPTH:
            raise unreadable()
        found.append((START, tag.rpartition(":")[2], attributes))

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        found.append((END, tag.rpartition(":")[2], None))

    def doctype(*_: object) -> None:
        raise unreadable()  # entities could unpack without limit

    parser = ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler, parser.StartDoctypeDeclHandler = start, end, doctype
    parser.CharacterDataHandler = lambda text: found.append((TEXT, "", text))
    with archive.open(name) as part:
        silent = 0
        while chunk := part.read(_CHUNK):
            parser.Parse(chunk, False)
            silent = 0 if found else silent + len(chunk)
            if silent > MB:  # one endless tag
                raise unreadable()
            yield from found
            found.clear()
        parser.Parse(b"", True)
        yield from found
