from typing import Any

import django_filters
from django.db.models import Prefetch, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _

from common.access import Permission
from common.display import facts, language
from common.filters import record_choice
from common.forms.fields import DateField
from common.listing import Column, Table
from common.views.base import Link, Page, link
from common.views.reading import ListPage
from common.views.routes import prefilled
from common.views.writing import EditPage, FormPage
from labs.views.evidence import DocumentedPage
from reports.forms.samples import FIELDS, SampleForm
from reports.models import Report, Sample, Specification
from reports.selectors.lines import limits_of, lines_of, untested_limits
from reports.selectors.listing import for_listing
from reports.services.drafts import MAX_RESULTS
from reports.services.samples import add_sample, change_sample
from reports.views.lines import shown_lines
from reports.views.reports import ReportTable


class SampleTable(Table):
    code = Column(_("Sample"), link=True, attrs={"td": {"class": "whole"}})
    description = Column(_("Description"), orderable=False)
    customer = Column(_("Customer"))
    specification = Column(_("Specification"), orderable=False)
    received_on = Column(_("Received on"))
    reports = Column(_("Test reports"), orderable=False)
    order = Column(_("Order reference"))
    matrix = Column(_("Matrix"))

    export_only = ("order", "matrix")


class _Day(django_filters.Filter):
    field_class = DateField


class SampleFilters(django_filters.FilterSet):
    specification = record_choice(Specification, _("Specification"))
    since = _Day("received_on", "gte", label=_("From"))
    until = _Day("received_on", "lte", label=_("Until"))


class SampleList(ListPage):
    model = Sample
    table = SampleTable
    filters = SampleFilters
    search = ("code", "description", "customer", "order")
    empty = _("A sample gathers the results that go on one test report, with its customer and its specification.")

    def records(self) -> QuerySet:
        reports = Prefetch("reports", Report.objects.visible_to(self.actor).only("number", "sample"))
        return super().records().prefetch_related("specification", reports)

    def get_actions(self) -> list[Link]:
        return [link(_("New sample"), "sample-add", needs=Permission.RECORD, primary=True)]


class SampleFind(Page):
    """From a statement to its sample, which may not have been entered yet."""

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        code = request.GET.get("code", "").replace("\0", "")
        if sample := Sample.objects.visible_to(self.actor).filter(code=code).first():
            return redirect(sample)
        if self.actor.may(Permission.RECORD):
            return redirect(prefilled("sample-add", code=code))
        return redirect(prefilled("sample-list", q=code))


class SampleDetail(DocumentedPage):
    model = Sample
    template_name = "reports/sample.html"

    def get_title(self) -> Any:
        return _("Sample %(code)s") % {"code": self.record.code}

    def get_facts(self) -> list[tuple[Any, Any]]:
        return facts(self.record, *FIELDS[1:])

    def get_actions(self) -> list[Link]:
        return [link(_("Edit"), "sample-edit", self.record.pk, needs=Permission.RECORD)]

    def get_context(self) -> dict[str, Any]:
        sample, needs = self.record, Permission.RECORD
        limits = limits_of(sample)
        statements = sample.valid_statements()
        statements = statements.filter(pk__in=list(statements.values_list("pk", flat=True)[:MAX_RESULTS]))
        lines = lines_of(sample, statements, sample.valid_others(), language(), limits)
        reports = list(for_listing(sample.reports.visible_to(self.actor)))
        draft = link(_("Draft a report"), "sample-add-report", sample.pk, needs=needs, primary=not reports)
        return {
            "results": shown_lines(lines),
            "untested": [limit.measurand.name_in(language()) for limit in untested_limits(limits, lines)],
            "voided": list(sample.others.exclude(voided_at=None)),
            "entering": self.permitted(
                [
                    link(_("Result without uncertainty"), "sample-add-other", sample.pk, needs=needs),
                    link(_("Enter results"), "sample-results", sample.pk, needs=needs, primary=not lines),
                ]
            ),
            "reports": self.section(
                _("Test reports"),
                ReportTable.embedded(reports, without=("sample", "customer")),
                _("There is no report yet."),
                *([draft] if lines else []),
            ),
        }


class SampleAdd(FormPage):
    model = Sample
    form_class = SampleForm
    title = _("New sample")

    def get_initial(self) -> dict[str, Any]:
        return {"received_on": self.actor.lab.today()}

    def save(self, data: dict[str, Any]) -> Any:
        return add_sample(actor=self.actor, **data)


class SampleEdit(EditPage):
    model = Sample
    permission = Permission.RECORD
    form_class = SampleForm

    def get_intro(self) -> Any:
        return _("An issued report keeps what it said. To change that, amend it.") if self.record.locked else ""

    def save(self, data: dict[str, Any]) -> Any:
        return change_sample(actor=self.actor, sample=self.record, **data)
