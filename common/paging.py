"""A page of a list. It starts from the row at which its neighbour ended, so the last page is as quick as the first."""

from bisect import bisect_left
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from django.db.models import F, Q, QuerySet

from common.search_index import is_large

SIZE = 50
_TRIED, _MOST_IDS = (1, 4, 16, 64, 256), 500
PARAMETERS = ("page", "after", "before")


@dataclass
class Leaf:
    records: list[Any]
    number: int
    has_next: bool
    is_stored: bool = True
    # The table's rows, where django-tables2 looks for them.
    object_list: Any = None

    @property
    def first(self) -> int | None:
        return self.records[0].pk if self.is_stored and self.number > 2 else None

    @property
    def last(self) -> int | None:
        return self.records[-1].pk if self.is_stored else None


def _number(text: str, digits: int) -> int:
    return int(text) if text.isascii() and text.isdecimal() and len(text) <= digits else 0


def leaf_of(records: Any, query: Mapping[str, str], size: int = SIZE) -> Leaf:
    """A page that is not there is the first."""
    number = _number(query.get("page", ""), 9) or 1
    is_large_table = isinstance(records, QuerySet) and is_large(records.model)
    if is_large_table:
        records = records.order_by(*_order(records))
        after, before = (_number(query.get(name, ""), 18) if number > 1 else 0 for name in PARAMETERS[1:])
        if after and (rows := _beyond(records, after, size)):
            return Leaf(rows[:size], number, len(rows) > size)
        if before and len(rows := _beyond(records.order_by(*map(_reversed, _order(records))), before, size)) > size:
            return Leaf(rows[:size][::-1], number, True)
    end = number * size + 1
    rows = list((_leading(records, end) if is_large_table else records)[end - size - 1 : end])
    if not rows and number > 1:
        return leaf_of(records, {}, size)
    return Leaf(rows[:size], number, len(rows) > size, is_large_table)


def _reversed(name: str) -> str:
    return name[1:] if name.startswith("-") else f"-{name}"


def _order(records: QuerySet) -> list[str]:
    """Made definite, or rows that tie could come on two pages, or on none."""
    order: list[Any] = list(records.query.order_by or records.model._meta.ordering)
    if order[-1].lstrip("-") in ("id", "sequence"):
        return order
    sign, (parent, _, attribute) = "-" * order[-1].startswith("-"), order[-1].lstrip("-").partition("__")
    return [*order, *([f"{sign}{parent}_id"] if attribute else []), f"{sign}id"]


def _beyond(records: QuerySet, pk: int, size: int) -> list[Any]:
    """Nothing, if the order is not by columns of the table's own that are always filled."""
    order = _order(records)
    names = [each.lstrip("-") for each in order]
    if not set(names) <= {field.attname for field in records.model._meta.concrete_fields if not field.null}:
        return []
    if not (values := records.prefetch_related(None).filter(pk=pk).values_list(*names).first()):
        return []
    later = Q()
    for name, signed, value in reversed(list(zip(names, order, values, strict=True))):
        way = "lt" if signed.startswith("-") else "gt"
        past = Q((f"{name}__{way}", value))
        later = Q((f"{name}__{way}e", value)) & (past | later) if later else past
    return list(records.filter(later)[: size + 1])


def _leading(records: QuerySet, count: int) -> QuerySet:
    """No index sorts by a parent's column, such as the procedure's code. But the first few parents fill the page."""
    first = _order(records)[0]
    sign, (name, _, attribute) = "-" * first.startswith("-"), first.lstrip("-").partition("__")
    if not attribute or not (some := records.order_by().values_list("lab_id", flat=True)[:1]):
        return records
    of_the_lab = records.model._meta.get_field(name).related_model.objects.filter(lab_id=some[0])
    parents = list(of_the_lab.order_by(sign + attribute, f"{sign}id").values_list("pk", flat=True))

    def of_first(number: int) -> QuerySet:
        return records.filter(**{f"{name}__in": parents[:number]})

    def fill(number: int) -> bool:
        # In the order of the index, or PostgreSQL reads the table in the hope of coming across enough.
        return of_first(number).order_by(f"{name}_id").values("pk")[:count].count() == count

    enough = next((number for number in _TRIED if fill(number)), 0)
    if not enough:
        return records
    needed = bisect_left(range(enough), True, lo=enough // 4 + 1, key=fill)
    if count > _MOST_IDS:
        return of_first(needed)
    # Only the last of them can have thousands.
    last = records.filter(**{name: parents[needed - 1]}).alias(place=F("id") + 0)
    # By the bare id, PostgreSQL would walk the whole table to find them.
    last = last.order_by(f"{sign}place")[:count]
    ids = [pk for part in (of_first(needed - 1).order_by(), last) for pk in part.values_list("pk", flat=True)]
    return records.filter(pk__in=ids)
