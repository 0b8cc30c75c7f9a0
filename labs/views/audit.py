from collections.abc import Iterator
from functools import cached_property
from itertools import islice
from typing import Any

import django_filters
from django import forms
from django.contrib import messages
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, StreamingHttpResponse
from django.shortcuts import redirect
from django.template.loader import render_to_string
from django.utils import timezone, translation
from django.utils.text import slugify
from django.utils.translation import gettext_lazy as _

from common.display import capitalised, facts, language
from common.export import disposition, to_csv
from common.filters import DayFilter
from common.listing import Column, Table
from common.views.base import Link
from common.views.reading import EXPORT_CHUNK, DetailPage, ListPage
from common.views.routes import id_in
from labs.audit_wording import batch_size, change_lines, is_whole_record, kind_name, readable_changes, sentence
from labs.models import AuditEntry
from labs.selectors import audit

_LINES_IN_A_LIST = 4
_ROWS_OF_A_BATCH = 50
# Beyond these, a CSV file is sent as it is written, and a workbook would take minutes.
_STREAMED_FROM, _MOST_IN_A_WORKBOOK = 5_000, 50_000


def _brief(entry: AuditEntry, reach: Any) -> list[str]:
    """Of a whole record, what is set; of a change, all of it."""
    if batch_size(entry):
        return []
    if is_whole_record(entry):
        said = {name: pair for name, pair in entry.changes.items() if not any(each is False for each in pair)}
        entry = AuditEntry(kind=entry.kind, action=entry.action, changes=said)
    return change_lines(entry, reach)


class WhatHappened(Column):
    def render(self, value: Any, record: Any) -> Any:
        lines = _brief(record, record.reach)
        shown = {"lines": lines[:_LINES_IN_A_LIST], "more": len(lines[_LINES_IN_A_LIST:])}
        return render_to_string("labs/audit_sentence.html", {"entry": record, **shown})


class AuditTable(Table):
    sequence = Column(_("No."), link=True, figure=True, orderable=True)
    created_at = Column(_("When"), order_by=("created_at", "id"), attrs={"td": {"class": "whole"}})
    created_by = Column(_("Who"))
    kind_name = Column(_("Kind"), order_by="kind")
    label = Column(_("Record"))
    action = Column(_("What"))
    reason = Column(_("Reason"))
    hash = Column(_("Hash"))
    sentence = WhatHappened(_("What happened"), orderable=False)
    lines = Column(_("Old and new values"), orderable=False)

    export_only = ("created_by", "kind_name", "label", "action", "reason", "hash", "lines")


def _kinds() -> list[tuple[str, str]]:
    kinds = [model._meta.label_lower for model in audit.audited_models()]
    return sorted(((kind, kind_name(kind)) for kind in kinds), key=lambda choice: choice[1])


class AuditFilters(django_filters.FilterSet):
    account = django_filters.ChoiceFilter(label=_("Who"), empty_label=_("All"))
    kind = django_filters.ChoiceFilter(label=_("Kind of record"), choices=_kinds, empty_label=_("All"))
    action = django_filters.ChoiceFilter(label=_("What"), choices=AuditEntry.Action.choices, empty_label=_("All"))
    since = DayFilter("created_at", "gte", label=_("From"))
    until = DayFilter("created_at", "lt", label=_("Until"))
    record = django_filters.NumberFilter(method="history", widget=forms.HiddenInput, min_value=0, max_value=10**18)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.filters["account"].extra["choices"] = audit.accounts(self.request.actor)

    def history(self, entries: QuerySet, _name: str, number: Any) -> QuerySet:
        return audit.history(entries, self.request.actor, self.form.cleaned_data.get("kind"), int(number))


class AuditList(ListPage):
    model = AuditEntry
    table = AuditTable
    search = ("label", "created_by", "reason")
    filters = AuditFilters
    intro = _("Every change, in order. Each entry's hash covers the one before it, so none can be altered unnoticed.")

    @cached_property
    def subject(self) -> Any:
        """The record whose history is asked for."""
        number = id_in(self.request.GET.get("record", ""))
        return audit.subject(self.actor, self.request.GET.get("kind", ""), number) if number else None

    def get_title(self) -> Any:
        return _("History of %(record)s") % {"record": self.subject} if self.subject else super().get_title()

    def get_intro(self) -> Any:
        return "" if self.subject else self.intro

    def get_trail(self) -> list[Link]:
        address = audit.address_of(self.subject)
        return [Link(self.subject, address)] if address else []

    def records(self) -> QuerySet:
        # Each filter has an index that ends in the time.
        return audit.readable_entries(self.actor).order_by("-created_at", "-id")

    def prepare(self, records: list[Any]) -> None:
        is_export = bool(self.request.GET.get("export"))
        for entry in records:
            audit.withhold(entry, self.actor)
            entry.reach, entry.sentence = self.actor.reach, sentence(entry)
            entry.lines = "\n".join(change_lines(entry, entry.reach)) if is_export else ""

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        kind = request.GET.get("export")
        if kind and (filters := self.filters(request.GET, self.searched(), request=request)).is_valid():
            count = filters.qs.order_by()[: _MOST_IN_A_WORKBOOK + 1].count()
            if kind == "xlsx" and count > _MOST_IN_A_WORKBOOK:
                messages.warning(request, _("These are too many entries for XLSX. Take CSV, or fewer days."))
                query = request.GET.copy()
                del query["export"]
                return redirect(f"{request.path}?{query.urlencode()}")
            if kind != "xlsx" and count > _STREAMED_FROM:
                content = self._csv(self._exported(self._sorted_table(filters.qs)), language())
                headers = {"Content-Disposition": disposition(f"{slugify(self.get_title(), True)}.csv")}
                return StreamingHttpResponse(content, content_type="text/csv; charset=utf-8", headers=headers)
        return super().get(request, *args, **kwargs)

    def _csv(self, rows: Iterator[list[Any]], wording: str) -> Iterator[bytes]:
        """It runs after the request has given up its language and time zone."""
        mark = b""
        while True:
            with translation.override(wording), timezone.override(self.actor.lab.zone):
                if not (chunk := list(islice(rows, EXPORT_CHUNK))):
                    return
                content = to_csv(chunk)
            yield content.removeprefix(mark)
            mark = to_csv([])


class AuditDetail(DetailPage):
    model = AuditEntry
    template_name = "labs/audit_entry.html"

    @cached_property
    def record(self) -> Any:
        if not (entry := audit.readable_entry(self.actor, self.kwargs["pk"])):
            raise Http404
        return entry

    def get_intro(self) -> Any:
        return sentence(self.record)

    def get_facts(self) -> list[tuple[Any, Any]]:
        entry = self.record
        if batch_size(entry) > 1:
            about = (capitalised(entry.model._meta.verbose_name_plural), self._rows())
        else:
            subject = audit.subject(self.actor, entry.kind, entry.record_id)
            about = (kind_name(entry.kind), subject if audit.address_of(subject) else entry.label)
        return [about, *facts(entry, "action", "created_at", "created_by", "reason", "hash", "previous_hash")]

    def _rows(self) -> list[Any]:
        rows = list(audit.rows_of_batch(self.actor, self.record)[: _ROWS_OF_A_BATCH + 1])
        return rows if len(rows) <= _ROWS_OF_A_BATCH else [*rows[:-1], "…"]

    def get_context(self) -> dict[str, Any]:
        return {"changes": readable_changes(self.record, self.actor.reach)}
