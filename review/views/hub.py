"""A procedure's page: its standing, the release checklist, its uncertainty and its evidence."""

from datetime import datetime
from functools import cached_property
from typing import Any

from django.utils.translation import gettext_lazy as _

from common import clock
from common.access import Permission
from common.forms.base import Form
from common.forms.fields import DateTimeField
from common.listing import Column, Table
from common.views.base import Link, link
from common.views.routes import prefilled
from interlab.presenters import z_history
from interlab.selectors.proficiency import zeta_warnings
from interlab.views.proficiency import ProficiencyTable, entry_links
from labs.models import CorrectiveAction
from labs.views.evidence import DocumentedPage
from methods.models import Procedure
from methods.selectors.control import with_state
from methods.views.actions import ActionTable
from methods.views.control.charts import ChartTable, with_status
from methods.views.verifications import VerificationTable, check_links, with_relations
from uncertainty.calc.standing import State
from uncertainty.charts import uncertainty_chart
from uncertainty.selectors.checklist import Checklist
from uncertainty.selectors.due import Calendar
from uncertainty.selectors.estimates import present_scope
from uncertainty.selectors.reasons import standings
from uncertainty.selectors.standing import Ledger
from uncertainty.views.releases import ReleaseTable
from uncertainty.views.validations import ValidationTable

SHOWN = 8


class ChangeTable(Table):
    at = Column(_("When"), link=True)
    kind = Column(_("Kind"))
    note = Column(_("What changed"))
    status = Column(_("State"))


class MomentForm(Form):
    at = DateTimeField(label=_("Standing at another moment"), required=False)


class ProcedureHub(DocumentedPage):
    model = Procedure
    template_name = "review/procedure.html"

    @cached_property
    def checklist(self) -> Checklist:
        return Checklist(self.record)

    def get_facts(self) -> list[tuple[Any, Any]]:
        procedure = self.checklist.procedure
        return [
            (_("Method"), procedure.method),
            (_("Work instruction"), procedure.instruction),
            (_("Instruments"), procedure.instruments),
        ]

    def get_actions(self) -> list[Link]:
        pk = self.record.pk
        return [
            link(_("Edit"), "procedure-edit", pk, needs=Permission.MANAGE),
            *([link(_("Uncertainty table"), "procedure-uncertainty", pk)] if self.record.locked else []),
            link(_("Timeline"), "portal-timeline", pk),
            Link(_("Statements"), prefilled("statement-list", procedure=pk)),
            Link(_("New statement"), prefilled("statement-add", procedure=pk), Permission.RECORD, self.record.locked),
        ]

    def get_context(self) -> dict[str, Any]:
        procedure, checklist = self.record, self.checklist
        moment_form = MomentForm(self.request.GET)
        moment: datetime | None = moment_form.cleaned_data["at"] if moment_form.is_valid() else None
        ledger = Ledger(self.actor.lab, [procedure], since=moment) if moment else checklist.ledger
        shown = standings(ledger, procedure, moment or clock.now())
        releases = list(procedure.releases.select_related("signature"))
        return {
            "standings": shown,
            "moment": moment,
            "moment_form": moment_form,
            "overdue": Calendar(checklist.ledger).overdue(procedure),
            "zeta_warnings": zeta_warnings(checklist.tests),
            "checklist": checklist,
            "needs_release": not shown
            or any(each.standing.state is State.NOT_RELEASED or self._needs_release(each) for each in shown),
            "pending": next((each for each in releases if each.is_pending), None),
            "estimates": self._estimates(),
            "sections": self._sections(releases),
        }

    def _needs_release(self, standing: Any) -> bool:
        return any(reason.link.endswith("#checklist") for reason in standing.reasons)

    def _estimates(self) -> list[dict[str, Any]]:
        released = {
            pk
            for each in self.checklist.ledger.releases[self.record.pk][-1:]
            if not each.withdrawn_at
            for pk in each.scopes()
        }
        return [
            {
                "measurand": measurand,
                "estimate": estimate,
                "outdated": estimate in self.checklist.outdated,
                "released": estimate and estimate.pk in released,
                "chart": estimate and uncertainty_chart(estimate, present_scope(estimate)),
            }
            for measurand, estimate in self.checklist.estimates.items()
            if not self.checklist.is_yes_no
        ]

    def _sections(self, releases: list[Any]) -> list[dict[str, Any]]:
        procedure, pk = self.record, self.record.pk
        tests = procedure.proficiencytests.select_related("measurand")
        actions = CorrectiveAction.objects.filter(affected__procedure=procedure)
        return [
            self.section(
                _("Control charts"),
                ChartTable.embedded(with_status(with_state(procedure.charts.all()), self.actor.lab.zone)),
                _("No control chart yet."),
                Link(_("Add control chart"), prefilled("controlchart-add", procedure=pk), Permission.MANAGE),
            ),
            self.section(
                _("Verifications"),
                VerificationTable.embedded(
                    with_relations(procedure.verifications.all())[:SHOWN], without=["procedure"]
                ),
                _("No check of repeatability or trueness yet."),
                *check_links(procedure=pk),
                everything=prefilled("verification-list", procedure=pk),
            ),
            self.section(
                _("Proficiency tests"),
                ProficiencyTable.embedded(tests[:SHOWN], without=["procedure"]),
                _("No proficiency test or comparison yet."),
                *entry_links(only=pk),
                everything=prefilled("proficiencytest-list", procedure=pk),
                chart=z_history(self.checklist.tests),
            ),
            self.section(
                _("Validations"),
                ValidationTable.embedded(procedure.validations.select_related("measurand"), without=["procedure"]),
                _("Only an in-house or modified method needs one."),
                link(_("Plan a validation"), "procedure-add-validation", pk, needs=Permission.MANAGE),
                Link(_("Experiments"), prefilled("experiment-list", procedure=pk)),
                link(_("Calibrations over time"), "procedure-calibrations", pk),
            ),
            self.section(_("Corrective actions"), ActionTable.embedded(actions), _("None so far.")),
            self.section(
                _("Changes of procedure"),
                ChangeTable.embedded(procedure.changes.all()),
                _("None so far."),
                link(_("Log a change"), "procedure-add-change", pk, needs=Permission.RECORD),
            ),
            self.section(_("Releases"), ReleaseTable.embedded(releases), _("None so far.")),
        ]
