"""Filters for list pages and for the API's lists."""

from datetime import date, datetime, time, timedelta
from typing import Any

import django_filters
from django.db.models import QuerySet
from django.utils import timezone
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema_field

from common.forms.choices import RecordSelect
from common.forms.fields import DateField, DateTimeField
from common.search_index import is_large


@extend_schema_field(OpenApiTypes.DATE)
class DayFilter(django_filters.Filter):
    """Bounds a moment by a day of the lab's own calendar. Both ends belong to the span."""

    field_class = DateField

    def filter(self, qs: QuerySet, value: Any) -> QuerySet:
        return super().filter(qs, self.bound(value)) if value else qs

    def bound(self, day: date) -> datetime:
        return timezone.make_aware(datetime.combine(day + timedelta(days=self.lookup_expr == "lt"), time()))


@extend_schema_field(OpenApiTypes.DATETIME)
class MomentFilter(django_filters.Filter):
    field_class = DateTimeField


class _CodeFilter(django_filters.CharFilter):
    def filter(self, qs: QuerySet, value: Any) -> QuerySet:
        """The id is looked up first, so that a long list can be read in the order of its index."""
        if not value or not is_large(qs.model):
            return super().filter(qs, value)
        name, request = self.field_name.removesuffix("__code"), self.parent.request
        named = qs.model._meta.get_field(name).related_model.objects.visible_to(request.actor)
        return qs.filter(**{f"{name}__in": list(named.filter(code__iexact=value).values_list("pk", flat=True))})


def by_code(name: str) -> django_filters.CharFilter:
    return _CodeFilter(f"{name}__code", lookup_expr="iexact")


def record_choice(model: Any, label: Any, **options: Any) -> django_filters.ModelChoiceFilter:
    def visible(request: Any) -> QuerySet:
        return model.objects.visible_to(request.actor)

    return django_filters.ModelChoiceFilter(queryset=visible, label=label, widget=RecordSelect, **options)
