from functools import cached_property
from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext_lazy as _

from common import clock
from common.access import Permission
from common.display import Status, facts
from common.export import download_pdf
from common.listing import Column, Table
from common.pdf import render_pdf
from common.views.base import Link, Page, link
from common.views.reading import DetailPage, ListPage
from common.views.routes import prefilled
from common.views.writing import EditPage, FormPage
from labs.views.evidence import DocumentedPage
from methods.models import Procedure
from methods.views.signing import VoidPage
from uncertainty.calc.validation import CRITERIA
from uncertainty.forms.validations import ChangePlanForm, FindingForm, PlanForm, plan_initial
from uncertainty.models import Finding, Release, Validation
from uncertainty.selectors.validation import Progress, source_of
from uncertainty.services import validations
from uncertainty.validation_presenters import figure_text, present_validation, requirement_text


class ValidationTable(Table):
    measurand = Column(_("Validation"), link=True)
    procedure = Column(_("Procedure"))
    kind = Column(_("Kind"))
    purpose = Column(_("Purpose"))


class FindingTable(Table):
    created_at = Column(_("When"), link=True)
    title = Column(_("Criterion"), accessor="title", orderable=False)
    status = Column(_("Verdict"))


class ValidationList(ListPage):
    model = Validation
    table = ValidationTable
    search = ("procedure__code", "measurand__name", "purpose")
    intro = _("An in-house or modified method needs a validation. Plan it on the procedure's page.")
    empty = _("None so far.")

    def records(self) -> QuerySet:
        return super().records().select_related("procedure", "measurand")


class ValidationAdd(FormPage):
    model = Procedure
    permission = Permission.MANAGE
    form_class = PlanForm
    title = _("Plan a validation")
    intro = _("Set the requirements before you measure. A criterion that you will waive needs no limit.")

    def save(self, data: dict[str, Any]) -> Any:
        return validations.plan_validation(actor=self.actor, procedure=self.record, **data)


class ValidationEdit(EditPage):
    model = Validation
    form_class = ChangePlanForm

    def get_initial(self) -> dict[str, Any]:
        return plan_initial(self.record)

    def save(self, data: dict[str, Any]) -> Any:
        return validations.change_validation(actor=self.actor, validation=self.record, **data)


def _presented(progress: Progress, *, in_full: bool = False) -> dict[str, Any]:
    return present_validation(progress.validation, progress.lines, progress.quantification_limits(), in_full=in_full)


class ValidationDetail(DetailPage):
    model = Validation
    template_name = "uncertainty/validation.html"

    @cached_property
    def progress(self) -> Progress:
        return Progress(self.record)

    def _release(self) -> Release | None:
        """The latest release, if it signed the validation as it stands."""
        release = self.record.procedure.releases.exclude(valid_from=None).first()
        signed = release and {each.pk for each in self.progress.findings} <= set(release.terms["findings"])
        return release if signed and self.progress.is_complete else None

    def get_actions(self) -> list[Link]:
        validation, release = self.record, self._release()
        return [
            link(_("Edit the plan"), "validation-edit", validation.pk, needs=Permission.MANAGE),
            Link(_("Experiments"), prefilled("experiment-list", procedure=validation.procedure_id)),
            link(_("Validation report (PDF)"), "release-pdf", release.pk, primary=True)
            if release
            else link(_("Draft report (PDF)"), "validation-pdf", validation.pk),
        ]

    def get_context(self) -> dict[str, Any]:
        earlier = self.record.findings.exclude(pk__in=[each.pk for each in self.progress.findings])
        complete = self.progress.is_complete
        return {
            "state": Status("good", _("complete")) if complete else Status("idle", _("open")),
            "awaits_release": complete and not self._release(),
            "shown": _presented(self.progress),
            "may_answer": self.actor.may(Permission.MANAGE),
            "earlier": earlier and self.section(_("Findings that no longer count"), FindingTable.embedded(earlier), ""),
        }


def draft_report(validation: Validation) -> HttpResponse:
    context = {"shown": _presented(Progress(validation), in_full=True), "validation": validation, "now": clock.now()}
    content = render_pdf("uncertainty/validation_pdf.html", context, stylesheet="pdf/document.css")
    return download_pdf(content, name=f"{validation.procedure.code} {validation}")


class ValidationPdf(Page):
    model = Validation

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return draft_report(self.record)


class FindingAdd(FormPage):
    model = Validation
    permission = Permission.MANAGE
    form_class = FindingForm
    title = _("Answer a criterion")
    intro = _("Choose a record, and Messwerk holds it against the requirement.")

    def get_actions(self) -> list[Link]:
        return [Link(_("Enter an experiment"), prefilled("experiment-list", procedure=self.record.procedure_id))]

    def save(self, data: dict[str, Any]) -> Any:
        validations.record_finding(actor=self.actor, validation=self.record, **data)
        return self.record


class FindingDetail(DocumentedPage):
    model = Finding

    def get_facts(self) -> list[tuple[Any, Any]]:
        finding, validation = self.record, self.record.validation
        return [
            (_("Requirement"), requirement_text(validation, CRITERIA[finding.criterion], finding.requirement)),
            (_("Scope"), f"{finding.matrix}, {finding.range}"),
            (_("Evidence"), source_of(finding)),
            (_("Finding"), figure_text(validation, finding)),
            *facts(finding, "text", "is_in_hindsight"),
        ]


class FindingVoid(VoidPage):
    model = Finding
