"""Summary rows and closing remarks. A lab may be called "SD" and an operator "Max", so a short word is not enough."""

import re
from functools import lru_cache

from common.tables.grid import Cell, Line
from common.tables.headers import header, keys
from common.tables.shapes import is_result, is_when

_STATISTICS = keys(
    "Mittelwert, Mittelwerte, Gesamtmittelwert, Durchschnitt, mean, mean value, grand mean, average, Median, "
    "Standardabweichung, Std.-Abw., Stabw, standard deviation, std dev, stdev, Varianz, variance, "
    "Variationskoeffizient, Spannweite, Ø, ⌀, x̄-quer, xbar"
)
_TOTALS = keys("Summe, sum, total, totals, gesamt, Gesamtsumme, grand total, Anzahl, count")
_SHORT = keys("MW, Mittel, avg, s, sd, std, sr, n, min, max, Minimum, Maximum, range, VK, CV, RSD, Σ")
SUMMARIES = _STATISTICS | _TOTALS | _SHORT | keys("Differenz, difference, diff")
_FIGURE = re.compile(r"[\s:=]+[-+−]?\d[^()]*$")


@lru_cache(maxsize=4096)
def _word(text: str) -> str:
    """In a single column, label and figure share a cell: "Mittelwert: 9,1"."""
    if "x̄" in text:
        return "mean"
    if (bare := header(text).key) in SUMMARIES:
        return bare
    label = header(_FIGURE.sub("", text)).key
    return label if label in _STATISTICS or (label in SUMMARIES and re.search(r"[:=]|\d[.,]\d", text)) else ""


def _label(line: Line) -> str:
    for cell in line.cells:
        if cell != "":
            return _word(cell) if isinstance(cell, str) and len(cell) < 60 and not cell[0].isdigit() else ""
    return ""


def _closing_label(line: Line) -> str:
    """At the very end, the word may also follow its figure."""
    filled = line.filled()
    after = _label(Line(0, filled[1:])) if len(filled) == 2 and is_result(filled[0]) else ""
    return _label(line) or (after if after in _STATISTICS else "")


def _is_words(cell: Cell) -> bool:
    return isinstance(cell, str) and cell != "" and not is_result(cell) and not is_when(cell)


def split_footer(lines: list[Line]) -> tuple[list[Line], list[Line]]:
    """The data, and the rows that are none."""
    start = len(lines)
    while start and (_closing_label(lines[start - 1]) or all(map(_is_words, lines[start - 1].filled()))):
        start -= 1
    if start == 0:  # a table of words only
        start = next((at for at, line in enumerate(lines) if _label(line) in _STATISTICS), len(lines))
    labels = [_closing_label(line) for line in lines[start:]]
    while start < len(lines) and not _opens_footer(lines, start, labels):
        start += 1
        if len(labels) > 50:  # too long for a footer, and each further try would read the column again
            start = max(start, len(lines) - 50)
        labels = labels[len(labels) - (len(lines) - start) :]
    data: list[Line] = []
    between: list[Line] = []
    for line in lines[:start]:
        (between if _label(line) in _STATISTICS else data).append(line)
    return data, between + lines[start:]


def _opens_footer(lines: list[Line], start: int, labels: list[str]) -> bool:
    line, label = lines[start], labels[0]
    if label in _STATISTICS:
        return True
    apart = start > 0 and line.number > lines[start - 1].number + 1
    if not label:
        remark = len(line.filled()) == 1 and len(labels) <= 50
        return remark and (apart or str(line.filled()[0]).startswith("#"))
    column = line.cells.index(line.filled()[0])
    above = {earlier.at(column) for earlier in lines[:start]}
    if line.cells[column] in above or labels.count(label) > 1 or sum(map(_is_words, line.cells)) > 1:
        return False
    return apart or label in _TOTALS or sum(map(bool, labels)) > 1 or not any(map(_is_words, above))


def is_doubtful(line: Line) -> bool:
    return _label(line) in _SHORT
