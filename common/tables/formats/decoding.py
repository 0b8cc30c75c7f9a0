"""From bytes to text."""

import codecs
import re

from common.errors import Notice
from common.messages import Message
from common.tables.grid import unreadable

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ("cp1252", "cp850", "mac_roman")
_USUAL = set("äöüÄÖÜßµ°²³±×·‰–§€Øéè\u00a0")
_UTF8_PAIR = re.compile(rb"\xc3[\x84\x96\x9c\x9f\xa4\xb6\xbc]|\xc2[\xa0\xb0\xb5]")
_ASCII = bytes(range(128))
_NOT_A_TABLE = re.compile(r"\s*(?:%PDF|\{\\rtf|<(?:\?xml|!doctype|html|table))", re.IGNORECASE)
_BINARY = re.compile(r"[\x00-\x08\x0e-\x19]")


def decode(content: bytes) -> tuple[str, list[Notice]]:
    notes: list[Notice] = []
    try:
        text = content.decode(_wide_encoding(content) or "utf-8-sig")
    except UnicodeDecodeError:
        if _wide_encoding(content) or b"\0" in content:
            raise unreadable() from None
        text, notes = _legacy(content.removeprefix(codecs.BOM_UTF8))
    text = text.rstrip("\0\x1a")  # padding, and the end-of-file mark of DOS
    if _NOT_A_TABLE.match(text[:1000]) or _BINARY.search(text[:4096]):
        raise unreadable()
    return text, notes


def _wide_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:2000].rstrip(b"\0")
    even, odd = start[::2].count(0), start[1::2].count(0)
    if 4 * max(even, odd) > len(start):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _legacy(content: bytes) -> tuple[str, list[Notice]]:
    """A detector errs on a few umlauts among digits, so it is asked only when the letters look unusual."""
    if _UTF8_PAIR.search(content):  # UTF-8, added to by an older program
        text = content.decode("utf-8", "surrogateescape")
        strays = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
        return text.translate(strays), []
    special = content.translate(None, _ASCII)[:10_000]
    usual = {page: sum(char in _USUAL for char in special.decode(page, "replace")) for page in _CODE_PAGES}
    if usual["cp1252"] == len(special):
        return content.decode("cp1252", "replace"), []
    encoding = max(usual, key=usual.__getitem__)
    if 2 * usual[encoding] <= len(special):
        from charset_normalizer import from_bytes

        fitting = from_bytes(content[:100_000], cp_isolation=["cp1252", "cp1250", "cp1251", "cp850", "mac_roman"])
        names = [name for match in fitting for name in match.could_be_from_charset]
        encoding = "cp1252" if "cp1252" in names or not names else names[0]
    message = Message("The file was read as %(encoding)s. If letters look wrong, save it as UTF-8.", encoding=encoding)
    return content.decode(encoding, "replace"), [Notice("encoding_assumed", message)]
