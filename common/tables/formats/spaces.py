"""Values with nothing but spaces between them. A space may also group thousands, or stand before a unit."""

import re

from common.numbers import holds_no_number
from common.tables.footer import SUMMARIES
from common.tables.formats.delimiters import unclear_separator
from common.tables.grid import Cell, Line, text_of
from common.tables.headers import header
from common.tables.limits import HEAD_ROWS, check_extent
from common.tables.shapes import ends_in_fraction, is_number, is_result, is_unit

_GROUPED = re.compile(r"(?<![\d.,])\d{1,2} \d{3}[.,]\d|(?<![\d.,])\d \d{3}(?!\d)")
_SIGNS = ("<", ">", "<=", ">=", "≤", "≥")
_WORD = re.compile(r"[^ \t]+")


def split_at_spaces(lines: list[Line], width: int) -> list[Line]:
    texts = [text_of(line.cells[0]) for line in lines[: 2 * HEAD_ROWS]]
    data = [text for text in texts if any(map(is_result, _words(text)))]
    if len(data) > 1 and not is_result(data[0]) and not ends_in_fraction(data[0]) and _differ(*data[:2]):
        del data[0]  # a title with a number in it
    spaced = [text for text in data if len(_words(text)) > 1 and (len(data) == 1 or not _is_remark(text))]
    if not spaced or 2 * len(spaced) < len(data):
        return lines
    if all(map(is_number, spaced)) and not _are_columns(spaced, width):
        return lines
    if len(data) == 1 and _GROUPED.search(data[0]):
        raise unclear_separator(data[0])
    start, count = texts.index(data[0]), len(_words(spaced[0]))
    titles = [Line(line.number, _header(text_of(line.cells[0]), count)) for line in lines[:start]]
    return titles + [Line(line.number, list(_words(text_of(line.cells[0]))) or line.cells) for line in lines[start:]]


def _differ(first: str, second: str) -> bool:
    return len(_words(first)) != len(_words(second))


def _is_remark(text: str) -> bool:
    return header(text.split()[0]).key in SUMMARIES


def _are_columns(spaced: list[str], width: int) -> bool:
    """Every row reads both as one number and as several: "1 234,5", "101 102"."""
    firsts = [text.split()[0] for text in spaced]
    if not all(first.isdecimal() for first in firsts):
        return False
    counted = len(firsts) > 1 and firsts == [str(count + 1) for count in range(len(firsts))]
    alike = all(len(first) > 1 for first in firsts)
    if alike and width > 1:
        return True
    if counted or (alike and not any(mark in text for text in spaced for mark in ".,")) or len(firsts[0]) == 3:
        raise unclear_separator(spaced[0])
    return False


def _words(text: str, *, labels: bool = True) -> list[str]:
    """With `labels`, words in a row stay together."""
    if _is_replicates(text):
        return [text]
    words: list[str] = []
    for match in _WORD.finditer(text):
        word, last = match[0], words[-1] if words else ""
        joined = f"{last} {word}"
        if (
            last in _SIGNS
            or (last in ("-", "+", "−") and len(words) == 1)
            or (labels and last[:1].isalpha() and word[0].isalpha() and not is_result(last) and not is_result(word))
            or (last == "n." and holds_no_number(joined))
            or (last and (is_unit(word) or word[0] in "([") and (is_number(joined) or not is_result(last)))
        ):
            words[-1] = joined
        else:
            words.append(word)
        check_extent(columns=len(words))
    return words


def _replicates(text: str) -> list[str]:
    return re.findall(r"[^\W\d]+\.?(?: ?\d+)?(?: ?[(\[][^)\]]*[)\]])?", text[:2000])


def _is_replicates(text: str) -> bool:
    """A header with numbers in it: "Messwert 1 Messwert 2"."""
    return text[:1].isalpha() and sum(header(name).replicate is not None for name in _replicates(text)) > 1


def _header(text: str, count: int) -> list[Cell]:
    """Words head the columns only if there is one for each; otherwise the row stays a title."""
    for names in (re.split(r" {2,}", text), _words(text, labels=False), _replicates(text)):
        if len(names) == count and not any(map(is_result, names)):
            return list(names)
    return [text]
