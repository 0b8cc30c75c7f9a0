"""What a fault means for the statements that were issued before it came to light."""

from functools import cached_property
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.http import Http404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from common.access import Permission
from common.display import Status, capitalised, show
from common.listing import Column
from common.views.base import Link, Page, link
from common.views.reading import ListPage
from labs.models import Signature
from methods.views.signing import ReasonedSigningForm, SigningPage
from reports.models import Report
from reports.selectors.listing import for_listing, reports_with
from reports.views.reports import ReportList, ReportTable
from review.views.trace import TracedReportTable
from uncertainty.models import ImpactDecision
from uncertainty.selectors.impact import FAULT_MODELS, Impact, came_to_light, impact_of, impacts_of, latest_faults
from uncertainty.services.impact import as_shown, decide_impact
from uncertainty.views.statements import StatementList, StatementTable, with_relations

LATEST = 25


def impact_status(impact: Impact) -> Status:
    if not impact.count:
        return Status("good", _("touches no statement"))
    return Status("good", impact.decisions[0]) if impact.is_decided else Status("warn", _("to be decided"))


def impact_url(fault: Any) -> str:
    return reverse("impact", args=[fault._meta.label_lower, fault.pk])


class TouchedReportTable(ReportTable):
    amend = Column(_("Amendment"), accessor="pk", orderable=False)

    def render_amend(self, record: Report) -> Any:
        return show(record.successor or link(_("Amend"), "report-amend", record.pk))

    def value_amend(self, record: Report) -> Any:
        return record.successor


class Impacts(Page):
    template_name = "review/impacts.html"
    title = _("Impact")
    intro = _(
        "The latest faults, and the statements that each one touches. Older ones are reached from their own page."
    )

    def get_context(self) -> dict[str, Any]:
        impacts = impacts_of(self.actor.lab, latest_faults(self.actor.lab, LATEST))
        return {
            "rows": [
                (
                    each,
                    capitalised(each.fault._meta.verbose_name),
                    came_to_light(each.fault),
                    impact_url(each.fault),
                    impact_status(each),
                )
                for each in impacts
            ]
        }


class OfFault(Page):
    @cached_property
    def record(self) -> Any:
        model = FAULT_MODELS.get(self.kwargs["kind"])
        if fault := model and model.objects.visible_to(self.actor).filter(pk=self.kwargs["pk"]).first():
            return fault
        raise Http404

    @cached_property
    def impact(self) -> Impact:
        if impact := impact_of(self.record):
            return impact
        raise Http404

    def impact_facts(self) -> list[tuple[Any, Any]]:
        impact, reach = self.impact, self.actor.reach
        return [
            (capitalised(self.record._meta.verbose_name), self.record),
            (_("Procedures"), [each for each in impact.procedures if not reach or reach.covers(each.pk)]),
            (_("Last good evidence"), impact.good),
            (_("Measured from"), impact.since or _("the first statement")),
            (_("Cleared at"), impact.until),
            (_("Corrective action"), getattr(self.record, "corrective_action", None)),
            (_("Statements touched"), impact.count),
        ]


class ImpactPage(OfFault, ListPage):
    template_name = "review/impact.html"
    table = StatementTable
    search = StatementList.search
    empty = _("No statement was issued in that time.")

    def records(self) -> QuerySet:
        touched: Any = self.impact.statements
        return with_relations(touched.visible_to(self.actor))

    def get_title(self) -> Any:
        return _("Impact of: %(fault)s") % {"fault": self.record}

    def get_trail(self) -> list[Link]:
        return [link(_("Impact"), "impact-list")] if self.actor.reads_everything else []

    def get_actions(self) -> list[Link]:
        args = (self.kwargs["kind"], self.record.pk)
        decide = link(_("Decide"), "impact-decide", *args, needs=Permission.SIGN, primary=not self.impact.is_decided)
        return [decide] if self.impact.count else []

    def get_context(self) -> dict[str, Any]:
        reports = for_listing(reports_with(self.actor, self.impact.statements))
        table = TouchedReportTable.embedded(reports[:LATEST], without=() if self.actor.can["record"] else ["amend"])
        everything = reverse("impact-reports", kwargs=self.kwargs)
        if not self.actor.reads_everything:
            table, everything = TracedReportTable.embedded(reports[:LATEST]), ""
        return {
            "facts": self.impact_facts(),
            "decisions": self.impact.decisions,
            "status": impact_status(self.impact),
            "reports": self.section(
                _("Test reports"), table, _("No issued report holds one of these statements."), everything=everything
            ),
        }


class ImpactReports(OfFault, ListPage):
    table = TouchedReportTable
    search = ReportList.search
    title = _("Test reports")
    empty = _("No issued report holds one of these statements.")

    def records(self) -> QuerySet:
        return for_listing(reports_with(self.actor, self.impact.statements))

    def get_trail(self) -> list[Link]:
        return [link(_("Impact"), "impact-list"), Link(self.record, impact_url(self.record))]


class DecisionForm(ReasonedSigningForm):
    outcome = forms.ChoiceField(label=_("Decision"), choices=ImpactDecision.Outcome, widget=forms.RadioSelect)

    field_order = ["outcome"]


class ImpactDecide(OfFault, SigningPage):
    form_class = DecisionForm
    meaning = Signature.Meaning.IMPACT
    title = _("Decide on the statements")

    def procedures(self) -> Any:
        return self.impact.procedures

    def seen(self) -> str:
        return as_shown(self.impact)

    def get_trail(self) -> list[Link]:
        return [link(_("Impact"), "impact-list"), Link(self.record, impact_url(self.record))]

    def get_context(self) -> dict[str, Any]:
        return {"facts": self.impact_facts()}

    def save(self, data: dict[str, Any]) -> Any:
        return decide_impact(actor=self.actor, fault=self.record, **data)
