"""The tables of list pages."""

from collections.abc import Callable, Iterable
from inspect import signature
from typing import Any, Self

import django_tables2 as tables
from django.db.models import Model
from django.utils.html import conditional_escape, format_html
from django.utils.safestring import SafeString, mark_safe

from common.display import say, show, with_subscripts

_SHORT = 16


class Column(tables.Column):
    """`link` leads to the row's own page; a `figure` is set right-aligned, and is not sorted, being stored as text.

    A `spare` column is left out on a narrow screen.
    """

    empty_values = ()

    def __init__(
        self, label: Any, *, link: bool = False, figure: bool = False, spare: bool = False, **options: Any
    ) -> None:
        if figure:
            options.setdefault("orderable", "order_by" in options)
        if classes := " ".join(name for name, is_so in (("figure", figure), ("spare", spare)) if is_so):
            options["attrs"] = {"cell": {"class": classes}}
        super().__init__(verbose_name=label, **options)
        self.leads_to_row = link

    def render(self, value: Any, record: Any) -> Any:
        if self.leads_to_row:
            return format_html('<a href="{}">{}</a>', record.get_absolute_url(), say(value))
        return show(value)

    def value(self, value: Any) -> Any:
        return value


def _cells_of(column: Any) -> Callable[[Any], Any]:
    """Gives what `row.get_cell` gives, without inspecting the column anew for each row."""
    wanted, accessor = set(signature(column.render).parameters), tables.A(column.accessor)
    if not isinstance(column.column, Column) or column.link or not wanted <= {"value", "record"}:
        return lambda row: row.get_cell(column.name)

    def cell(row: Any) -> Any:
        owner, name = accessor.penultimate(row.record) if "__" in accessor else (row.record, accessor)
        display = getattr(owner, f"get_{name}_display", None) if isinstance(owner, Model) else None
        given = {"record": row.record, "value": display() if display else accessor.resolve(row.record, quiet=True)}
        return column.render(**{each: given[each] for each in wanted})

    return cell


def _whole(cell: Any) -> str:
    """A short text stays on one line."""
    html = conditional_escape(cell if isinstance(cell, str) else say(cell))
    return html if isinstance(cell, str) and len(cell) > _SHORT else f'<span class="whole">{html}</span>'


class Table(tables.Table):
    class Meta:
        template_name = "common/table.html"

    # Columns that only a spreadsheet has room for.
    export_only: tuple[str, ...] = ()

    @classmethod
    def embedded(cls, rows: Iterable[Any], *, without: Iterable[str] = ()) -> Self:
        """For a section of another page: every row, in the order given."""
        return cls(list(rows), orderable=False, exclude=(*without, *cls.export_only))

    def body(self) -> SafeString:
        """The rows as HTML. What is the same for a whole column is worked out once, which a template would not do."""
        columns = [(f"<td {column.attrs['td'].as_html()}>", _cells_of(column)) for column in self.columns]
        rows = ("".join(f"{tag}{_whole(cell(row))}</td>" for tag, cell in columns) for row in self.paginated_rows)
        return mark_safe("".join(f"<tr>{cells}</tr>" for cells in rows))

    def headers(self) -> list[tuple[Any, Any]]:
        return [(column, with_subscripts(column.header)) for column in self.columns]
