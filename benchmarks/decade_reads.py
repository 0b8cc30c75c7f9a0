"""Everything that can be read, found by walking the routes. A read has the same name on each set of data."""

from collections.abc import Iterator
from datetime import timedelta
from typing import Any
from urllib.parse import parse_qsl, urlencode, urlsplit

import django_filters
from django.core.exceptions import FieldError
from django.urls import get_resolver, reverse
from rest_framework.pagination import Cursor

from common import clock
from common.filters import DayFilter, MomentFilter
from common.views.reading import ListPage
from labs.models import Lab
from methods.models import Procedure
from reports.models import Report
from review.portal.routes import is_open
from tests.review.test_every_route import KINDS, OPEN, model_of, patterns, records_for
from uncertainty.models import Statement

# Documents, downloads and drawings are no pages.
_EXCLUDED = ("-pdf", "-xlsx", "-content", "-drawing", "-download", "attachment-detail")
# Shorter lists are sorted one way only, and have no deep page.
_LONG = 4000
Queries = Iterator[tuple[str, dict[str, Any]]]


def _middle(records: Any) -> Any:
    return next(iter(records.order_by("id")[records.count() // 2 :][:1]), None)


def _value(records: Any, typical: Any, name: str) -> Any:
    try:
        return records.filter(pk=typical.pk).values_list(name, flat=True).first()
    except FieldError:
        return None


def _searches(fields: tuple[str, ...], records: Any, typical: Any) -> Queries:
    """The newest record has words that many have; one from years ago has a number that few have."""
    yield "a search that misses", {"q": "Zirkonium"}
    if words := str(_value(records, typical, fields[0]) or "").split():
        yield "a search with a rare hit", {"q": words[-1][-8:]}
    if words := str(_value(records, records.latest("id"), fields[min(1, len(fields) - 1)]) or "").split():
        yield "a search with many hits", {"q": words[0]}


def _filters(filters: dict[str, Any], records: Any, typical: Any) -> Queries:
    now = clock.now()
    for name, each in filters.items():
        if isinstance(each, DayFilter | MomentFilter) or name in ("since", "until", "as_of"):
            for label, days in (("a week", 7), ("five years", 1826)):
                moment = now - timedelta(days=days)
                when = moment if isinstance(each, MomentFilter) else moment.date()
                yield f"{name} {label} ago", {name: when.isoformat()}
        elif isinstance(each, django_filters.BooleanFilter):
            yield f"{name} true", {name: "true"}
        elif type(each) is django_filters.ChoiceFilter:
            choices = [value for value, _ in each.field.choices if value]
            yield from ((f"{name} {value}", {name: value}) for value in choices[:3] + choices[3:][-1:])
        elif (value := _value(records, typical, each.field_name)) is not None:
            yield f"by {name}", {name: value}
    if {"since", "until"} <= set(filters):
        month = {"since": now.date() - timedelta(days=1856), "until": now.date() - timedelta(days=1826)}
        yield "a month five years ago", month


def _variants(pattern: Any, lab: Lab) -> Queries:
    api = getattr(pattern.callback, "cls", None)
    page: Any = getattr(pattern.callback, "view_class", object)
    if api and pattern.name.endswith("-list") and getattr(api, "queryset", None) is not None:
        model = api.queryset.model
        filters = api.filter_backends[0]().get_filterset_class(api, api.queryset) if api.filter_backends else None
    elif issubclass(page, ListPage) and not pattern.pattern.regex.groupindex:
        model, filters = page.model, page.filters
    else:
        return
    records = model.objects.filter(lab=lab)
    if not (typical := _middle(records)):
        return
    yield from _filters(filters.base_filters if filters else {}, records, typical)
    is_long = records.count() > _LONG
    if api:
        if is_long:
            paging = api.pagination_class()
            paging.base_url = "/"
            cursor = paging.encode_cursor(Cursor(0, False, typical.pk))
            yield "a deep page", dict(parse_qsl(urlsplit(cursor).query))
        return
    if page.search:
        yield from _searches(page.search, records, typical)
    for column in page.table([], exclude=page.table.export_only).columns:
        for sign in (("", "-") if is_long else ("-",)) if column.orderable else ():
            yield f"sorted by {sign}{column.name}", {"sort": sign + column.name}
    if is_long:
        yield "a deep page", {"page": 1000, "after": typical.pk}


def _addresses(pattern: Any, lab: Lab) -> Iterator[tuple[str, str]]:
    arguments = pattern.pattern.regex.groupindex
    if not {"pk", "id"} & set(arguments):
        address = reverse(pattern.name, kwargs=dict.fromkeys(arguments, "1"))
        yield pattern.name, address
        for label, query in _variants(pattern, lab):
            yield f"{pattern.name}, {label}", f"{address}?{urlencode(query)}"
        return
    if "kind" in arguments or pattern.name in KINDS:
        records = records_for(pattern, lab)
        records = records if "impact" in pattern.name else records[:1]
    else:
        records = [_middle(model_of(pattern).objects.filter(lab=lab))]
    for record in filter(None, records):
        known = {"pk": record.pk, "id": record.pk, "kind": record._meta.label_lower}
        name = f"{pattern.name} of {known['kind']}" if "kind" in arguments else pattern.name
        yield name, reverse(pattern.name, kwargs={key: known[key] for key in arguments})


def audited(lab: Lab) -> set[Procedure]:
    """A third of the procedures, and those of the records that are read."""
    procedures = Procedure.objects.filter(lab=lab)
    statement, report = (_middle(model.objects.filter(lab=lab)) for model in (Statement, Report))
    return {*list(procedures)[::3], _middle(procedures), statement.procedure, *report.procedures_concerned()}


def reads(lab: Lab) -> dict[str, tuple[str, str]]:
    """By name: who reads, and the address."""
    found = {}
    for pattern in patterns(get_resolver()):
        if pattern.name in OPEN or pattern.name.endswith(_EXCLUDED):
            continue
        for name, address in _addresses(pattern, lab):
            found[name] = ("token" if address.startswith("/api/") else "person", address)
            is_plain_list = name == pattern.name and name.endswith("-list") and is_open(name)
            if is_plain_list or name.startswith("portal"):
                found[f"{name}, as an auditor"] = ("auditor", address)
    sample = _middle(Statement.objects.filter(lab=lab)).sample
    for label, text in (("a sample", sample), ("nothing", "Zirkonium")):
        found[f"portal-trace, finding {label}"] = ("auditor", f"{reverse('portal-trace')}?q={text}")
    # How many are due depends on the hour of the run. Each morning, all are.
    found["control-today, all charts"] = ("person", f"{reverse('control-today')}?all=1")
    # The small set has too few procedures to fill a page of the usual size.
    for name in [name for name in found if name.startswith("api-standing-list")]:
        address = found[name][1]
        found[f"{name}, in pages of 25"] = ("token", f"{address}{'&' if '?' in address else '?'}page_size=25")
    return found
