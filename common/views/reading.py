"""List and detail pages."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils.text import slugify
from django_tables2 import RequestConfig
from django_tables2.rows import BoundRow, BoundRows

from common.display import capitalised, facts
from common.export import download_table
from common.listing import Table
from common.paging import PARAMETERS, SIZE, Leaf, leaf_of
from common.search_index import is_large
from common.searching import search
from common.views.base import Link, Page, finding_link, trail_above

PAGE_SIZE = SIZE
EXPORT_CHUNK = 900


def _turn_to(table: Table, query: Any, size: int) -> Leaf:
    leaf = table.page = leaf_of(table.data.data, query, size)
    leaf.object_list = BoundRows(leaf.records, table)
    return leaf


def _by_day(records: QuerySet, filters: Any) -> QuerySet:
    """Within a span of days, a long list goes by the day. By number, it would first walk through all later years."""
    asked = [name for name in ("since", "until") if filters.form.cleaned_data.get(name)]
    if not (asked and is_large(records.model)):
        return records
    return records.order_by(f"-{filters.filters[asked[0]].field_name}", "-id")


class ListPage(Page):
    template_name = "common/list.html"
    table: type[Table]
    search: tuple[str, ...] = ()
    filters: Any = None
    page_size = SIZE
    empty: Any = ""

    def get_title(self) -> Any:
        return self.title or capitalised(self.model._meta.verbose_name_plural)

    def searched(self) -> QuerySet:
        return search(self.records(), self.search, self.request.GET.get("q", ""))

    def prepare(self, records: list[Any]) -> None:
        """Add to the rows that will be shown what a query cannot."""

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        records, filter_form = self.searched(), None
        if self.filters:
            filters = self.filters(request.GET, records, request=request)
            records, filter_form = _by_day(filters.qs, filters) if filters.is_valid() else records.none(), filters.form
        table = self._sorted_table(records)
        if kind := request.GET.get("export"):
            return download_table(self._exported(table), name=slugify(self.get_title(), True), kind=kind)
        self.prepare(_turn_to(table, request.GET, self.page_size).records)
        narrowed = any(value for name, value in request.GET.items() if name not in ("sort", "figure", *PARAMETERS))
        return self.page_or_chart(table=table, filter_form=filter_form, narrowed=narrowed)

    def _sorted_table(self, records: QuerySet) -> Table:
        table = self.table(records, exclude=() if self.request.GET.get("export") else self.table.export_only)
        RequestConfig(self.request, paginate=False).configure(table)
        return table

    def _exported(self, table: Table) -> Iterator[list[Any]]:
        """In chunks: a prefetch names every row, and SQLite takes only so many in one query."""
        columns = list(table.columns)
        yield [column.header for column in columns]
        data = table.data.data
        records = iter(data) if isinstance(data, list) else data.iterator(EXPORT_CHUNK)
        while chunk := list(islice(records, EXPORT_CHUNK)):
            self.prepare(chunk)
            for row in (BoundRow(record, table) for record in chunk):
                yield [row.get_cell_value(column.name) for column in columns]


class DetailPage(Page):
    template_name = "common/detail.html"
    fields: tuple[str, ...] = ()

    def get_title(self) -> Any:
        return str(self.record)

    def get_trail(self) -> list[Link]:
        return trail_above(self.record)

    def get_facts(self) -> list[tuple[Any, Any]]:
        return facts(self.record, *self.fields)

    def page_actions(self) -> list[Link]:
        return [*finding_link(self.record), *super().page_actions()]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(facts=self.get_facts(), **kwargs)
