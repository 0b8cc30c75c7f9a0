"""Paging and filtering of the API's lists."""

import re
from typing import Any

from django_filters.rest_framework import DjangoFilterBackend
from rest_framework.exceptions import NotFound
from rest_framework.pagination import CursorPagination

from common.errors import Fault, Invalid
from common.messages import Message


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


class StrictFilters(DjangoFilterBackend):
    """A misspelt filter would answer with everything, so it is refused."""

    def filter_queryset(self, request: Any, queryset: Any, view: Any) -> Any:
        if view.action != "list":
            return queryset
        filters = self.get_filterset_class(view, queryset)
        known = {"cursor", "page_size", *(filters.base_filters if filters else ())}
        if unknown := [name for name in request.query_params if name not in known]:
            raise Invalid.of([Fault(Message("Unknown filter."), name) for name in unknown])
        return super().filter_queryset(request, queryset, view)
