"""A table with named columns."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import tzinfo

from common.errors import Invalid, Notice
from common.tables.cells import Cells
from common.tables.formats import load
from common.tables.grid import Grid
from common.tables.headers import ANY, replicate_columns, spellings
from common.tables.layout import Layout, find_header, holds_figures, lay_out, nothing_to_read
from common.tables.limits import HEAD_ROWS
from common.tables.matching import match_columns, missing_column
from common.tables.rows import NUMBERS_IN, Row, fill, with_results
from common.tables.shapes import is_result
from common.tables.source import DEFAULTS, NUMERIC, Field, Options, Source
from common.tables.words import leave_out_withdrawn


@dataclass(frozen=True, slots=True)
class Table:
    """`units` has the unit in the header of each numeric field that names one."""

    rows: list[Row]
    headers: tuple[str, ...]
    columns: dict[str, int]
    notes: tuple[Notice, ...]
    mark: str | None
    units: dict[str, str]


def read_table(
    source: Source, fields: Sequence[Field], *, zone: tzinfo, options: Options = DEFAULTS, replicates: bool = False
) -> Table:
    """With `replicates`, as for a study, the table may be wide and gives a row per result.

    A cell that cannot enter a statistic is then left out and counted, where otherwise it would be refused.
    """
    numeric = [field for field in fields if field.kind in NUMERIC]
    main = next((field for name in ("value", "result") for field in numeric if field.name == name), None)
    if main and all(field.name != "unit" for field in fields):
        fields = [*fields, Field("unit")]
    known = frozenset().union(*map(spellings, fields))
    grid = load(source, options, known=known | ANY)
    layout = _layout(grid, fields, known, options)
    columns, results = _columns(layout, fields, main, options, replicates)
    used = {*columns.values(), *results}
    _skip_blank(layout, used)
    states = [columns.pop(field.name) for field in fields if field.kind == "state" and field.name in columns]
    withdrawn = [notice for column in states for notice in leave_out_withdrawn(layout, column)]

    cells = Cells(source, grid, layout, options)
    others = [field for field in fields if field is not main and field.name in columns]
    cells.settle_marks(
        results + [columns[field.name] for field in others if field.kind in NUMERIC],
        {columns[field.name]: NUMBERS_IN[field.kind] for field in others if field.kind in NUMBERS_IN},
    )
    rows = [Row(line.number, {}) for line in layout.lines]
    no_number = censored = 0
    for field in others:
        no_number += fill(rows, cells, field, columns[field.name], zone)
    if main:
        rows, missing, censored = with_results(rows, cells, main, results, replicates)
        no_number += missing
    cells.raise_any()
    if not rows:
        raise nothing_to_read()
    measured = [*numeric, *(field for field in fields if field.kind == "formula")]
    units = {field.name: layout.headers[columns[field.name]].unit for field in measured if field.name in columns}
    return Table(
        rows=rows,
        headers=tuple(one.text for one in layout.headers),
        columns=columns,
        notes=(*withdrawn, *cells.notes(used=used, no_number=no_number, censored=censored)),
        mark=cells.mark,
        units={name: unit for name, unit in units.items() if unit},
    )


def _layout(grid: Grid, fields: Sequence[Field], known: frozenset[str], options: Options) -> Layout:
    required = frozenset().union(*(spellings(field) for field in fields if field.required))
    at = find_header(grid.lines, required, known)
    head = grid.lines[:HEAD_ROWS]
    widest = max(len(line.filled()) for line in head)
    # Without a known word, or with just a title such as "Datum: …", the header is the first full row.
    if at is None or (options.mapping and len(head[at].cells) <= max(options.mapping.values())):
        at = next(at for at, line in enumerate(head) if 2 * len(line.filled()) > widest)
        mapped = [
            options.mapping[one.name]
            for one in fields
            if one.kind in (*NUMERIC, "moment", "date") and one.name in options.mapping
        ]
        if holds_figures(head[at]) or any(is_result(head[at].at(max(column, 0))) for column in mapped):
            return lay_out(grid, start=at, headed=False)
    return lay_out(grid, start=at + 1, headed=True)


def _columns(
    layout: Layout, fields: Sequence[Field], main: Field | None, options: Options, replicates: bool
) -> tuple[dict[str, int], list[int]]:
    """The column of each field, and all the columns with results."""
    mapping, results = dict(options.mapping), []
    if main and replicates and main.name not in mapping and (results := replicate_columns(layout.headers)):
        mapping[main.name] = results[0]
    columns = match_columns(layout, fields, mapping)
    if missing := [field.name for field in fields if field.required and field.name not in columns]:
        raise Invalid.of([missing_column(name, layout).faults[0] for name in missing])
    if not columns:
        raise missing_column(fields[0].name, layout)
    if main and main.name in columns and not results:
        results = [columns[main.name]]
        # A header merged over the replicates stands above the first only.
        at = results[0] + 1
        unnamed = at < len(layout.headers) and not layout.headers[at].text and at not in columns.values()
        if replicates and unnamed and main.name not in mapping and any(is_result(row.at(at)) for row in layout.lines):
            raise missing_column(f"{layout.name(results[0])} 2", layout)
    return columns, results


def _skip_blank(layout: Layout, used: set[int]) -> None:
    first = min(used)
    blank = [line for line in layout.lines if line.at(first) == "" and all(line.at(at) == "" for at in used)]
    if numbers := {line.number for line in blank}:
        layout.lines = [line for line in layout.lines if line.number not in numbers]
        layout.skipped += blank
