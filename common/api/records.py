"""Writing a page of records quickly. For each value, DRF would work out anew how to get at it."""

from collections.abc import Callable
from operator import attrgetter
from typing import Any

from django.db.models import Prefetch, QuerySet
from rest_framework import serializers
from rest_framework.relations import PKOnlyObject

_GATHERED = "gathered_{}"


def gathered(name: str, records: QuerySet | None = None) -> Prefetch:
    """A prefetch for a serializer alone. It spares making a query set for each row, which costs more than the row."""
    return Prefetch(name, records, to_attr=_GATHERED.format(name))


def writer_of(field: Any, model: Any) -> Callable[[Any], Any]:
    """Gives what DRF would write for this field of a record."""
    column = next((each for each in model._meta.concrete_fields if [each.name] == field.source_attrs), None)
    if column and type(field) is serializers.PrimaryKeyRelatedField:
        return attrgetter(column.attname)
    read = attrgetter(column.name) if column and not column.is_relation else field.get_attribute
    if not column and field.source_attrs and field.source_attrs[1:] in ([], ["all"]):
        read = _gathered_or(read, _GATHERED.format(field.source_attrs[0]))

    def write(record: Any) -> Any:
        value = read(record)
        is_null = value is None or (isinstance(value, PKOnlyObject) and value.pk is None)
        return None if is_null else field.to_representation(value)

    return write


def _gathered_or(read: Callable[[Any], Any], name: str) -> Callable[[Any], Any]:
    return lambda record: record.__dict__[name] if name in record.__dict__ else read(record)
