"""The tables of list pages."""

from collections.abc import Iterable
from typing import Any, Self

import django_tables2 as tables
from django.utils.html import format_html

from common.display import say, show, with_subscripts


class Column(tables.Column):
    """`link` leads to the row's own page; a `figure` is set right-aligned, and is not sorted, being stored as text."""

    empty_values = ()

    def __init__(self, label: Any, *, link: bool = False, figure: bool = False, **options: Any) -> None:
        if figure:
            options.setdefault("orderable", "order_by" in options)
            options["attrs"] = {"cell": {"class": "figure"}}
        super().__init__(verbose_name=label, **options)
        self.leads_to_row = link

    def render(self, value: Any, record: Any) -> Any:
        if self.leads_to_row:
            return format_html('<a href="{}">{}</a>', record.get_absolute_url(), say(value))
        return show(value)

    def value(self, value: Any) -> Any:
        return value


class Table(tables.Table):
    class Meta:
        template_name = "common/table.html"

    # Columns that only a spreadsheet has room for.
    export_only: tuple[str, ...] = ()

    @classmethod
    def embedded(cls, rows: Iterable[Any], *, without: Iterable[str] = ()) -> Self:
        """For a section of another page: every row, in the order given."""
        return cls(list(rows), orderable=False, exclude=(*without, *cls.export_only))

    def headers(self) -> list[tuple[Any, Any]]:
        return [(column, with_subscripts(column.header)) for column in self.columns]
