"""Paging and filtering of the API's lists."""

import re
from typing import Any

from django.db.models import QuerySet
from django_filters.rest_framework import DjangoFilterBackend
from rest_framework.exceptions import NotFound
from rest_framework.pagination import CursorPagination

from common import blocks
from common.errors import Fault, Invalid
from common.filters import DayFilter
from common.messages import Message
from common.search_index import is_large

MANY = 10_000
_SPAN = {"since", "until"}
_NOT_IN_ORDER_OF_ID = _SPAN | {"issued_since", "kind", "action", "account"}


class Pages(CursorPagination):
    """Newest first. A cursor neither skips nor repeats while rows are added."""

    ordering = "-id"
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 1000

    def decode_cursor(self, request: Any) -> Any:
        cursor = super().decode_cursor(request)
        if cursor and cursor.position is not None and not re.fullmatch("[0-9]{1,18}", str(cursor.position)):
            raise NotFound(self.invalid_cursor_message)
        return cursor


class ShortPages(Pages):
    """For rows that are each worked out from many records."""

    page_size = 25


def _blocks_of_the_span(filters: Any) -> list[int] | None:
    asked = filters.form.cleaned_data
    days = {name: each for name, each in filters.filters.items() if isinstance(each, DayFilter) and asked[name]}
    model, columns = filters.queryset.model, {each.field_name for each in days.values()}
    if len(columns) != 1 or not blocks.has_blocks(model, column := columns.pop()):
        return None
    bounds = {each.lookup_expr: each.bound(asked[name]) for name, each in days.items()}
    return blocks.blocks_between(model, column, filters.request.actor.lab.pk, bounds.get("gte"), bounds.get("lt"))


def _by_ids(filters: Any) -> QuerySet:
    """Pages go by the id. An index says which ids there are, which spares walking all the others."""
    records, asked = filters.qs, {name for name, value in filters.form.cleaned_data.items() if value}
    if (found := _blocks_of_the_span(filters)) is not None:
        if not found:
            return records.none()
        records = records.filter(id__range=(found[0] * blocks.SIZE, (found[-1] + 1) * blocks.SIZE - 1))
        if found[-1] - found[0] < 2 * len(found) and not asked & (_NOT_IN_ORDER_OF_ID - _SPAN):
            return records
    unordered = filters.qs.order_by()
    return filters.qs.filter(pk__in=unordered.values("pk")) if unordered[:MANY].count() < MANY else records


class StrictFilters(DjangoFilterBackend):
    """A misspelt filter would answer with everything, so it is refused."""

    def filter_queryset(self, request: Any, queryset: Any, view: Any) -> Any:
        if view.action != "list":
            return queryset
        filters = self.get_filterset_class(view, queryset)
        known = {"cursor", "page_size", *(filters.base_filters if filters else ())}
        if unknown := [name for name in request.query_params if name not in known]:
            raise Invalid.of([Fault(Message("Unknown filter."), name) for name in unknown])
        chosen, asked = self.get_filterset(request, queryset, view), request.query_params
        # django-filter's own refusal takes a message for a format, and fails on one that quotes a "%".
        if chosen and not chosen.is_valid():
            raise Invalid.of([Fault(text, name) for name, texts in chosen.errors.items() for text in texts])
        if is_large(queryset.model) and any(asked.get(name) for name in _NOT_IN_ORDER_OF_ID):
            return _by_ids(chosen)
        return chosen.qs if chosen else queryset
