"""What parts the cells of a text. The hard case is the comma, which is also a decimal mark."""

import csv
import re
from itertools import islice

from common.errors import Fault, Invalid
from common.messages import Message
from common.tables.grid import unreadable
from common.tables.headers import count_known
from common.tables.limits import HEAD_ROWS, MAX_COLUMNS
from common.tables.shapes import is_number, is_result
from common.tables.source import Options

_QUOTED = re.compile(r'"[^"]*"')
_TWO_WHOLES = re.compile(r"(?:^|[,\s])[-+<>]?\d+,\d+(?:$|[,\s])")
_FRACTION = re.compile(r"(?<![\d.])\d+\.\d+(?![\d.])")
_ONE_DECIMAL_COMMA = re.compile(r"(?:[^,.]* )?[-+<>−]?\d\w*,\d[^,.]*")
_BARE_COMMA = re.compile(r",(?! )")


def unclear_separator(row: str) -> Invalid:
    message = Message(
        "It is not clear where one number ends and the next begins in “%(text)s”. Put a semicolon between them.",
        text=row[:60],
    )
    return Invalid.of([Fault(message, code="separator_unclear")])


def find_delimiter(rows: list[str], options: Options, known: frozenset[str]) -> str | None:
    """One of tab ; | , or ", ". None if the text has one column, or spaces between its columns."""
    sample = [row[:10_000] for row in islice(filter(str.strip, rows), 2 * HEAD_ROWS)]
    parsed = {delimiter: _parse(sample, delimiter) for delimiter in "\t;|,"}
    headed = {delimiter: _known_headers(records, known) for delimiter, records in parsed.items()}
    best = max(headed, key=headed.__getitem__)
    if headed[best] > 1:
        return ", " if best == "," and _is_spaced_list(sample) else best
    shares = {delimiter: _share(parsed[delimiter]) for delimiter in "\t;|"}
    # Tabs that only trail or indent must not outrank the semicolons between the values.
    best = max(shares, key=lambda one: (_share([list(filter(None, row)) for row in parsed[one]]), shares[one]))
    if shares[best] >= 0.5:
        return best
    return _comma(sample, options)


def _parse(sample: list[str], delimiter: str) -> list[list[str]]:
    try:
        return [row[:MAX_COLUMNS] for row in csv.reader(sample, delimiter=delimiter, skipinitialspace=True)]
    except csv.Error:
        raise unreadable() from None


def _known_headers(records: list[list[str]], known: frozenset[str]) -> int:
    counts = [
        count_known(record, known)
        for at, record in enumerate(records[:HEAD_ROWS])
        if len(record) > 1 and all(len(below) > 1 for below in records[at + 1 : at + 4][-1:])
    ]
    return max(counts, default=0)


def _share(records: list[list[str]]) -> float:
    """How many rows are split. Titles have no say where there are rows with results."""
    data = [record for record in records if any(is_result(cell.strip()) for cell in record)] or records
    return sum(len(record) > 1 for record in data) / max(len(data), 1)


def _is_spaced_list(sample: list[str]) -> bool:
    with_commas = [row.rstrip(", ") for row in sample if "," in row.rstrip(", ")]
    return all(", " in row and '"' not in row and not re.search(r"\D,\S|,[^\d ]", row) for row in with_commas)


def _comma(sample: list[str], options: Options) -> str | None:
    bare = [_QUOTED.sub("q", row).strip() for row in sample]
    start = next((at for at, row in enumerate(sample) if _holds_result(row)), 0)
    top, data = bare[start - 1].rstrip(",") if start else "", bare[start:]
    commas = sum("," in row for row in data)
    if not commas or 2 * commas < len(data):
        return None
    if _is_spaced_list(sample[start:]):
        return ", "
    split = [row.rstrip(",") for row in data if "," in row.rstrip(",")]
    if not split:
        return ","
    headed = top.count(",") == split[0].count(",") and bool(_BARE_COMMA.search(top))
    singles = [row for row in split if ", " not in row and all(map(_is_one_value, row.split()))]
    if 2 * len(singles) < len(split) and not all(map(_ONE_DECIMAL_COMMA.fullmatch, split)):
        # The commas part cells. Without a header or a decimal point, some may still be decimal commas.
        torn = next(filter(_TWO_WHOLES.search, split), None)
        if torn and not (headed or options.mark == "." or any(map(_FRACTION.search, split))):
            raise unclear_separator(torn)
        return ","
    if options.mark != ",":
        if headed and (options.mark == "." or any(options.mapping.values())):
            return ","
        counted = [row.split(",")[0] for row in split] == [str(count + 1) for count in range(len(split))]
        if headed or (counted and len(split) > 1 and all("." in row.partition(",")[2] for row in split)):
            raise unclear_separator(split[0])  # "x,y" above "1,5", or "1,234.5" above "2,240.1"
    return ", " if data[0].endswith(",") else None


def _holds_result(row: str) -> bool:
    return any(is_result(cell.strip()) for cell in _parse([row], ",")[0]) or is_number(row.split()[-1])


def _is_one_value(word: str) -> bool:
    """Whole numbers in a row, such as 101,102,103, would pass for one with its thousands grouped."""
    return "," not in word or (is_number(word) and (word.count(",") == 1 or "." in word))
