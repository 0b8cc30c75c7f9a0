"""Finding statements, and polling for new ones."""

from datetime import datetime
from typing import Any

import django_filters
from django import forms
from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema_field

from common.api.lists import Pages
from common.filters import DayFilter, MomentFilter, by_code
from uncertainty.selectors.changes import changed_since


@extend_schema_field({"type": "integer", "format": "int64", "minimum": 0, "maximum": 2**62})
class IdFilter(django_filters.Filter):
    field_class = forms.IntegerField


class StatementFilters(django_filters.FilterSet):
    sample = django_filters.CharFilter()
    procedure = by_code("procedure")
    instrument = by_code("instrument")
    since = DayFilter("measured_at", "gte", label="Measured on or after this day")
    until = DayFilter("measured_at", "lt", label="Measured on or before this day")
    changed_since = MomentFilter(method="changed", label="Issued or superseded at or after this moment")
    after = IdFilter(
        "id",
        "gt",
        min_value=0,
        max_value=2**62,
        label="Those with a higher id, oldest first. Poll with the last id you have, and you miss none",
    )

    def changed(self, statements: QuerySet, _name: str, moment: datetime) -> QuerySet:
        request: Any = self.request
        return changed_since(statements, request.actor.lab, moment)


class StatementPages(Pages):
    def get_ordering(self, request: Any, queryset: Any, view: Any) -> tuple[str, ...]:
        """Oldest first with `after`, so that a reader can break off at any row and go on from its id."""
        return ("id",) if "after" in request.query_params else ("-id",)
