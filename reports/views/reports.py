"""Reading test reports."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import django_filters
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from common.access import Permission
from common.display import show
from common.export import download
from common.filters import DayFilter
from common.listing import Column, Table
from common.views.base import Link, Page, link
from common.views.reading import DetailPage, ListPage
from reports.calc.verdicts import LABELS
from reports.documents import pdf_response, report_html
from reports.models import Report
from reports.presenters import decision_status, untested_text
from reports.selectors.content import Composition
from reports.selectors.listing import for_listing, in_state
from reports.selectors.obstacles import cautions, obstacles, overtaken

STATES = (("draft", _("draft")), ("issued", _("issued")), ("replaced", _("replaced")))


class ReportTable(Table):
    number = Column(_("Number"), order_by=("year", "serial"))
    sample = Column(_("Sample"), orderable=False)
    customer = Column(_("Customer"), accessor="sample__customer", orderable=False)
    issued_at = Column(_("Issued at"))
    signer = Column(_("Signed by"), accessor="signature__created_by", orderable=False, spare=True)
    decision = Column(_("Conformity"), orderable=False)
    status = Column(_("State"), orderable=False)

    def render_number(self, record: Report) -> Any:
        return show(record)

    def render_decision(self, record: Any) -> Any:
        status = decision_status(record.decision)
        if not (status and record.untested):
            return show(status)
        # Green would say that the sample meets the whole specification.
        status = replace(status, tone="warn") if status.tone == "good" else status
        return format_html('{}<p class="help">{}</p>', show(status), untested_text(record.untested))

    def value_decision(self, record: Any) -> Any:
        status = decision_status(record.decision)
        return f"{status} ({untested_text(record.untested)})" if record.untested else status


class ReportFilters(django_filters.FilterSet):
    state = django_filters.ChoiceFilter(label=_("State"), choices=STATES, method=in_state)
    decision = django_filters.ChoiceFilter(
        label=_("Conformity"), choices=lambda: [(each.value, str(decision_status(each))) for each in LABELS]
    )
    since = DayFilter("issued_at", "gte", label=_("From"))
    until = DayFilter("issued_at", "lt", label=_("Until"))


class ReportList(ListPage):
    model = Report
    table = ReportTable
    filters = ReportFilters
    search = ("number", "sample__code", "sample__customer")
    empty = _("A test report is drafted on the page of its sample, and issued by an approver's signature.")

    def records(self) -> QuerySet:
        return for_listing(super().records())

    def get_actions(self) -> list[Link]:
        sign = link(_("Sign drafts"), "report-sign-several", needs=Permission.SIGN, primary=True)
        return [
            link(_("Letterhead"), "letterhead", needs=Permission.ADMINISTER),
            link(_("Samples"), "sample-list"),
            *([sign] if super().records().filter(issued_at=None).exists() else []),
        ]


def draft_context(draft: Composition) -> dict[str, Any]:
    return {"obstacles": obstacles(draft), "notices": list(cautions(draft)), "body": report_html(draft.content)}


class ReportDetail(DetailPage):
    model = Report
    template_name = "reports/report.html"

    def get_title(self) -> Any:
        return _("Test report %(number)s") % {"number": self.record.number} if self.record.number else self.record

    def _actions(self) -> Iterator[Link]:
        report, needs = self.record, Permission.RECORD
        if report.issued_at:
            if not report.successor:
                yield link(_("Amend"), "report-amend", report.pk, needs=needs)
            yield link(_("Trace back"), "portal-report", report.pk)
            yield link("JSON", "report-json", report.pk)
            yield link("PDF", "report-pdf", report.pk, primary=True)
        else:
            yield link(_("Discard"), "report-discard", report.pk, needs=needs)
            yield link(_("Edit"), "report-edit", report.pk, needs=needs)
            yield link(_("Preview (PDF)"), "report-pdf", report.pk)
            yield link(_("Sign and issue"), "report-sign", report.pk, needs=Permission.SIGN, primary=True)

    def get_actions(self) -> list[Link]:
        return list(self._actions())

    def get_facts(self) -> list[tuple[Any, Any]]:
        report = self.record
        return [
            (_("Sample"), report.sample),
            (_("Statements"), list(report.statements.order_by("id")) or None),
            (_("Replaces"), report.amends),
            (_("Amendment"), report.successor),
        ]

    def get_context(self) -> dict[str, Any]:
        report = self.record
        if not report.issued_at:
            return draft_context(Composition(report))
        statements = report.statements.prefetch_related("procedure", "estimate__measurand", "correction")
        faults = [] if report.successor else overtaken(report, list(statements), list(report.others.all()))
        return {"obstacles": list(faults), "body": report_html(report.content)}


class ReportPdf(Page):
    model = Report

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return pdf_response(self.record)


class ReportJson(Page):
    model = Report

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        report = self.record
        if not report.issued_at:
            raise Http404
        return download(report.document_file(), name=f"{report.number}.json", content_type="application/json")
