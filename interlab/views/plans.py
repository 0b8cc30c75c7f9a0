from typing import Any

from django.db.models import QuerySet
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from common.access import Permission
from common.display import Status
from common.forms.base import Form
from common.listing import Column, Table
from common.views.base import Link, link, list_link
from common.views.reading import ListPage
from common.views.writing import EditPage, FormPage
from interlab.forms.proficiency import PlanForm
from interlab.models import ParticipationPlan, ProficiencyTest
from interlab.selectors.proficiency import next_due, with_last_report
from interlab.services import proficiency


class PlanTable(Table):
    procedure = Column(_("Procedure"))
    provider = Column(_("Provider"))
    interval_months = Column(_("Interval in months"), figure=True, orderable=True)
    last_report = Column(_("Last report"))
    due = Column(_("Next one due on"), orderable=False)
    status = Column(_("State"), orderable=False)

    def render_provider(self, value: str, record: Any) -> Any:
        if not record.is_editable:
            return value
        return format_html('<a href="{}">{}</a>', reverse("participationplan-edit", args=[record.pk]), value)

    def value_provider(self, value: str) -> str:
        return value


class PlanList(ListPage):
    model = ParticipationPlan
    table = PlanTable
    search = ("procedure__code", "provider")
    empty = _("Say for each procedure how often the lab takes part, and Messwerk warns when a round is overdue.")

    def records(self) -> QuerySet:
        return with_last_report(super().records().select_related("procedure")).order_by("procedure__code")

    def prepare(self, records: list[Any]) -> None:
        for plan in records:
            plan.due, plan.is_editable = next_due(plan, plan.last_report), self.actor.may(Permission.MANAGE)
            plan.status = (
                Status("warn", _("overdue")) if plan.due < self.actor.lab.today() else Status("good", _("on time"))
            )

    def get_trail(self) -> list[Link]:
        return [list_link(ProficiencyTest)]

    def get_actions(self) -> list[Link]:
        return [link(_("Add to the plan"), "participationplan-add", needs=Permission.MANAGE, primary=True)]


class PlanAdd(FormPage):
    model = ParticipationPlan
    permission = Permission.MANAGE
    form_class = PlanForm
    title = _("Add to the plan")

    def save(self, data: dict[str, Any]) -> Any:
        return proficiency.add_plan(actor=self.actor, **data)


class PlanEdit(EditPage):
    model = ParticipationPlan
    form_class = PlanForm

    def get_actions(self) -> list[Link]:
        return [link(_("Remove"), "participationplan-remove", self.record.pk)]

    def save(self, data: dict[str, Any]) -> Any:
        return proficiency.change_plan(actor=self.actor, plan=self.record, **data)


class PlanRemove(FormPage):
    model = ParticipationPlan
    permission = Permission.MANAGE
    form_class = Form
    title = _("Remove from the plan")
    submit_label = _("Remove")
    done = _("Removed.")

    def save(self, data: dict[str, Any]) -> Any:
        proficiency.remove_plan(actor=self.actor, plan=self.record)
        return self.record
