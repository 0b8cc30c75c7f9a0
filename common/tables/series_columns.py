"""Finds the results among whatever was pasted with them, or asks."""

from collections.abc import Mapping
from itertools import pairwise

from common.errors import Fault, Invalid
from common.messages import Message
from common.tables.footer import SUMMARIES
from common.tables.grid import Cell, Grid, Line, text_of
from common.tables.headers import ANY, COUNTERS, KNOWN, REPEATS, header, numbered_run, replicate_columns
from common.tables.layout import Layout, find_header, lay_out, nothing_to_read
from common.tables.limits import HEAD_ROWS
from common.tables.matching import check_mapping
from common.tables.shapes import ends_in_fraction, is_number, is_result, is_unit


def series_layout(grid: Grid) -> Layout:
    lines = grid.lines
    at = find_header(lines, KNOWN["value"], COUNTERS | REPEATS)
    if at is not None and at + 1 < len(lines) and _is_header(lines, at):
        return lay_out(grid, start=at + 1, headed=True)
    start = next((at for at, line in enumerate(lines[:HEAD_ROWS]) if any(map(is_result, line.cells))), None)
    if start is None:
        raise nothing_to_read()
    if start and ends_in_fraction(lines[start - 1].filled()[-1]):
        start -= 1
    if start + 1 < len(lines) and _numbers_the_columns(lines[start], lines[start + 1]):
        return lay_out(grid, start=start + 1, headed=True)
    if start > 1 and all(is_unit(text_of(cell).strip("[]()")) for cell in lines[start - 1].filled()):
        start -= 1
    # One cell above several is a title, not a header.
    headed = start > 0 and (len(lines[start - 1].filled()) > 1 or len(lines[start].filled()) == 1)
    return lay_out(grid, start=start, headed=headed)


def _is_header(lines: list[Line], at: int) -> bool:
    """Words such as "Messung" also label a result, or stand between results."""
    headers = [header(cell) for cell in lines[at].filled()]
    if any(one.key in KNOWN["value"] or one.replicate for one in headers if not one.name.isdecimal()):
        return True
    if any(map(is_result, lines[at].cells)) and not numbered_run(headers):
        return False
    return len(headers) > 1 or not any(is_result(cell) for line in lines[:at] for cell in line.cells)


def _numbers_the_columns(line: Line, below: Line) -> bool:
    headers = [header(cell) for cell in line.filled()]
    run = numbered_run(headers)
    if not run or len(run) != sum(map(is_result, line.cells)):
        return False
    fractions = any(is_number(cell) and not text_of(cell).isdecimal() for cell in below.cells)
    return any(one.key in ANY | SUMMARIES for one in headers) or (len(run) > 2 and fractions)


def value_columns(layout: Layout, width: int, mapping: Mapping[str, int]) -> list[int]:
    if chosen := {name: at for name, at in sorted(mapping.items()) if name.startswith("value")}:
        check_mapping(chosen, layout)
        columns, certain = list(chosen.values()), True
    else:
        columns, certain = _found(layout, width)
    if not columns:
        raise nothing_to_read()
    if len(columns) == width or (width == 1 and certain):
        return columns
    if width == 1:
        message = Message(
            "Several columns hold numbers: %(columns)s. Keep only the results, or head their column “value”.",
            columns=layout.names(columns),
        )
    else:
        message = Message(
            "Each row needs %(width)s results, side by side. Columns with numbers: %(columns)s.",
            width=width,
            columns=layout.names(columns),
        )
    raise Invalid.of([Fault(message, code="column_unclear")])


def _found(layout: Layout, width: int) -> tuple[list[int], bool]:
    """The columns, and whether they are certainly all of one series."""
    headers, lines = layout.headers, layout.lines
    cells = [[line.at(at) for line in lines] for at in range(len(headers))]
    filled = [at for at, column in enumerate(cells) if any(cell != "" for cell in column)]
    named = [at for at in filled if headers[at].key in KNOWN["value"]]
    replicates = replicate_columns(headers)
    if replicates and not (named and width == 1):
        if len(replicates) > width > 1:
            replicates = [at for at in replicates if at in filled]
        # "Nr; 1; 2; 3" above "Schwefel; …" and "Temperatur; …" is a table on its side.
        sideways = headers[0].key in COUNTERS | REPEATS and len(lines) > 1 and not any(map(is_number, cells[0]))
        return replicates, not sideways
    if named:
        # A header merged over several columns stands above the first only.
        while (beside := named[-1] + 1) in filled and not headers[beside].text and any(map(is_number, cells[beside])):
            named.append(beside)
        if len(named) >= width:
            return named, len(lines) == 1 and not any(headers[at].text for at in named[1:])
    if len(filled) == 1 or any(one.key in KNOWN["value"] for one in headers if not named):
        return [at for at in filled if len(filled) == 1 and headers[at].key not in COUNTERS], False
    if len(lines) == 1 and not layout.header_line:
        row = [at for at in filled if not is_unit(text_of(cells[at][0]))]
        first = next((at for at in row if is_result(cells[at][0])), len(cells))
        return [at for at in row if at >= first], True
    others = (ANY | SUMMARIES) - KNOWN["value"] - REPEATS
    columns = [at for at in filled if headers[at].key not in others and _holds_results(cells[at])]
    if columns and columns[0] < filled[-1] and _is_running(cells[columns[0]]):
        del columns[0]
    return columns, False


def _holds_results(cells: list[Cell]) -> bool:
    filled = [cell for cell in cells if cell != ""]
    return any(map(is_number, filled)) or all(is_result(cell) and "-" not in text_of(cell) for cell in filled)


def _is_running(cells: list[Cell]) -> bool:
    texts = [text_of(cell).rstrip(".):") for cell in cells]
    if len(texts) < 2 or not all(text.isdecimal() and len(text) < 20 for text in texts):
        return False
    numbers = list(map(int, texts))
    steps = [after - before for before, after in pairwise(numbers)]
    if numbers[0] <= 1:  # a row or two may have been struck out
        return min(steps) == 1 and 2 * steps.count(1) > len(steps)
    return len(steps) > 2 and set(steps) == {1}
