"""What a cell looks like. This finds the layout; whether a cell is valid is left to `common.numbers`."""

import re
from decimal import Decimal

from common.errors import Invalid
from common.numbers import holds_no_number, parse_reading
from common.tables.grid import Broken, Cell

_SYMBOL = (
    r"(?:[pnµμumcdhkMG]?(?:g|m|l|L|s|Pa|N|J|W|V|A|S|Hz|mol|bar|St|P|Bq|Ω|val|eq)"
    r"|pp[mbt]|min|h|d|t|K|dB|psi|rpm|NTU|FNU|KBE|CFU)(?:\^?[-⁻]?[1-3¹²³])?"
)
_UNIT = re.compile(
    rf"(?:(?:0[.,]1|1/10) ?)?{_SYMBOL}(?:[ ·⋅*.]?{_SYMBOL})?"
    r"|(?:[A-Za-z]{1,6}\.?[- ]?)?[%‰](?: ?\(?[a-zA-Z]/[a-zA-Z]\)?)?|[°º˚] ?[A-Za-z]{0,3}|[℃℉]"
    r"|(?:1|[^\W\d]{1,4}[23]?(?: [A-Z]\w{0,3})?) ?/ ?(?:100 ?)?[^\W\d]{1,4}[23]?(?: [A-Z]{2})?"
)
_TRAILING = re.compile(r"([^A-Za-z]*?\d(?:[eE][+-]?\d+)?)\s*((?:[^\W\d]|[%‰°℃℉˚]).*)")
_WHEN = re.compile(
    r"(?:\d{4}[-/]\d\d?[-/]\d\d?|\d\d?([./-]) ?\d\d?\1 ?(?:\d{4}|\d\d)|\d\d?\.?[ -]?[^\W\d]{3,9}\.?[ -]\d{2,4})"
    r"(?:(?:T|,? )\d\d?:.*)?|\d\d?:\d\d(?::\d\d)?(?: ?(?:Uhr|[AaPp][Mm]))?"
)
_TYPO = re.compile(r"(?:ca\.|[^\w#])*(?:\d|[OolI][\d.,]*\d$|\w\d*[.,]\d+$|(?i:nan|inf|infinity)$|∞)")
_PHRASE = re.compile(r"\d+\.?[ -][^\W\d]{4}")  # "1. Messung", "10 Messungen"
_LONGEST = 200


def is_unit(text: str) -> bool:
    return len(text) < 30 and bool(_UNIT.fullmatch(text)) and not holds_no_number(text)


def is_bare_unit(text: str) -> bool:
    """In a cell of its own, a single letter is more likely a label."""
    return is_unit(text) and not (len(text) == 1 and text.isalpha())


def split_unit(text: str) -> tuple[str, str]:
    """The number and its trailing unit. The "O,2" of a mistyped "1O,2" is none."""
    if len(text) <= _LONGEST and not text[-2:].isdigit():
        match = _TRAILING.fullmatch(text)
        if match and is_unit(match[2]):
            return match[1], match[2]
    return text, ""


def is_number(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return isinstance(cell, Decimal)
    try:
        parse_reading(split_unit(cell)[0])
    except Invalid:
        return False
    return True


def ends_in_fraction(cell: Cell) -> bool:
    """Such a text may be a labelled result, and must not pass for a title."""
    return isinstance(cell, str) and bool(re.search(r"[\s:=]-?\d+[.,]\d+$", split_unit(cell[-40:])[0]))


def is_when(text: str) -> bool:
    return bool(_WHEN.fullmatch(text))


def is_result(cell: Cell) -> bool:
    """A number, or what stands in for one. A mistyped one counts, so that it is refused and not skipped as a title."""
    if not isinstance(cell, str):
        return isinstance(cell, Decimal | Broken)
    if not cell or len(cell) > _LONGEST:
        return cell[:1].isdigit()
    if _TYPO.match(cell):
        return not is_when(cell) and (not _PHRASE.match(cell) or is_number(cell))
    return holds_no_number(cell)
