from typing import Any

import django_filters
from django import forms
from django.utils.translation import gettext_lazy as _

from common.display import facts
from common.filters import DayFilter
from common.listing import Column, Table
from common.views.reading import DetailPage, ListPage
from labs.models import AuditEntry
from labs.selectors.audit import readable_changes


class AuditTable(Table):
    sequence = Column(_("No."), link=True, figure=True, orderable=True)
    created_at = Column(_("When"))
    created_by = Column(_("Who"))
    kind_name = Column(_("Kind"), order_by="kind")
    label = Column(_("Record"))
    action = Column(_("What"))
    reason = Column(_("Reason"))
    hash = Column(_("Hash"))

    export_only = ("hash",)


class AuditFilters(django_filters.FilterSet):
    since = DayFilter("created_at", "gte", label=_("From"))
    until = DayFilter("created_at", "lt", label=_("Until"))
    kind = django_filters.CharFilter(widget=forms.HiddenInput)
    record = django_filters.NumberFilter("record_id", widget=forms.HiddenInput)


class AuditList(ListPage):
    model = AuditEntry
    table = AuditTable
    search = ("label", "created_by", "reason")
    filters = AuditFilters
    intro = _("Every change, in order. Each entry's hash covers the one before it, so none can be altered unnoticed.")


class AuditDetail(DetailPage):
    model = AuditEntry
    template_name = "labs/audit_entry.html"

    def get_facts(self) -> list[tuple[Any, Any]]:
        entry = self.record
        subject = entry.model.objects.visible_to(self.actor).filter(pk=entry.record_id).first()
        return [
            (entry.kind_name, subject if hasattr(subject, "get_absolute_url") else entry.label),
            *facts(entry, "action", "created_at", "created_by", "reason", "hash", "previous_hash"),
        ]

    def get_context(self) -> dict[str, Any]:
        return {"changes": readable_changes(self.record)}
