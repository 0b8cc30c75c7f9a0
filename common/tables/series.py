"""A series of results, as people paste or upload it."""

from dataclasses import dataclass
from decimal import Decimal
from functools import partial

from common.errors import Fault, Invalid, Notice
from common.numbers import Reading
from common.tables.cells import Cells
from common.tables.formats import load
from common.tables.grid import Cell, text_of
from common.tables.headers import ANY, KNOWN, Header, count_known, header
from common.tables.layout import Layout, nothing_to_read
from common.tables.left_out import left_out_notes
from common.tables.matching import check_mapping
from common.tables.series_columns import series_layout, value_columns
from common.tables.shapes import is_bare_unit, is_unit
from common.tables.source import DEFAULTS, Options, Source
from common.units import require_unit


@dataclass(frozen=True, slots=True)
class Series:
    """`rows` are `width` values each; `values` are the same, one after another."""

    values: tuple[Decimal, ...]
    rows: tuple[tuple[Decimal, ...], ...]
    notes: tuple[Notice, ...] = ()
    mark: str | None = None


class _Unit:
    """The unit that everything must be in. If the caller names none, it is the first one met."""

    def __init__(self, unit: str | None) -> None:
        self.unit = unit

    def check(self, given: Cell) -> None:
        if self.unit is None:
            self.unit = text_of(given) or None
        else:
            require_unit(text_of(given), self.unit)


def read_series(source: Source, *, unit: str | None = None, width: int = 1, options: Options = DEFAULTS) -> Series:
    grid = load(source, options, known=ANY, loose_width=width)
    layout = series_layout(grid)
    columns = value_columns(layout, width, options.mapping)
    top = layout.header_line
    if top and not count_known(top.cells, ANY) and any(char.isdigit() for at in columns for char in layout.name(at)):
        layout.skipped.append(top)  # it may be a garbled result, so say that it was not read
    cells, expected = Cells(source, grid, layout, options), _Unit(unit)
    cells.settle_marks(columns)
    _check_header_units(cells, columns, expected)
    unit_columns = _unit_columns(layout, columns, options)
    for column in unit_columns:
        cells.read(column, expected.check)

    def convert(column: int, cell: Cell) -> Reading | None:
        reading, trailing = cells.reading(cell, column, expected.unit)
        expected.check(trailing)
        return reading

    read = [cells.read(column, partial(convert, column)) for column in columns]
    cells.raise_any()

    rows: list[tuple[Decimal, ...]] = []
    no_number = censored = incomplete = 0
    for readings in zip(*read, strict=True):
        row = tuple(reading.value for reading in readings if reading and not reading.censor)
        no_number += readings.count(None)
        censored += len(readings) - readings.count(None) - len(row)
        if width == 1:
            rows += [(value,) for value in row]
        elif len(row) == width:
            rows.append(row)
        else:
            incomplete += 1
    if not rows:
        raise nothing_to_read()
    notes = cells.notes(used=columns + unit_columns, no_number=no_number, censored=censored)
    notes += left_out_notes(rows_incomplete=incomplete)
    return Series(tuple(value for row in rows for value in row), tuple(rows), tuple(notes), cells.mark)


def _check_header_units(cells: Cells, columns: list[int], expected: _Unit) -> None:
    layout = cells.layout
    top = layout.header_line
    places = [(top, column, layout.headers[column]) for column in columns] if top else []
    if not top and layout.lines:  # the label before a row of values, or the title just above them
        above = [line for line in layout.skipped if line.number < layout.lines[0].number]
        places = [(line, 0, header(line.at(0))) for line in above[-1:]]
        places += [(line, at, header(line.at(at))) for line in layout.lines[:1] for at in range(columns[0])]
    for line, column, one in places:
        try:
            expected.check(_header_unit(one))
        except Invalid as refusal:
            cells.refuse(line, column, Fault(refusal.faults[0].message))


def _header_unit(one: Header) -> str:
    """After any other word than "value", round brackets may hold a remark."""
    if one.key in KNOWN["value"] or one.replicate is not None or f"[{one.unit}]" in one.text or is_unit(one.unit):
        return one.unit
    return one.text if is_bare_unit(one.text) else ""


def _unit_columns(layout: Layout, columns: list[int], options: Options) -> list[int]:
    if "unit" in options.mapping:
        check_mapping({"unit": options.mapping["unit"]}, layout)
        return [options.mapping["unit"]]
    headed = [at for at, one in enumerate(layout.headers) if one.key in KNOWN["unit"]]
    if headed:
        return [at for at in headed if at > columns[0]][:1] or headed[:1]
    return [at for at in (column + 1 for column in columns) if at not in columns and _holds_units(layout, at)]


def _holds_units(layout: Layout, column: int) -> bool:
    texts = {text_of(line.at(column)) for line in layout.lines} - {""}
    if not texts or layout.headers[column].text:
        return False
    return any(map(is_bare_unit, texts)) or (len(texts) == 1 and is_unit(min(texts)))
