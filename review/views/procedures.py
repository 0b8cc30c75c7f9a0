from typing import Any

from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from common.access import Permission
from common.listing import Column, Table
from common.views.base import Link, link
from common.views.reading import DetailPage, ListPage
from methods.models import Procedure
from uncertainty.charts import uncertainty_chart
from uncertainty.selectors.estimates import current_estimates, is_outdated, present_scope, uncovered_scope


class ProcedureTable(Table):
    code = Column(_("Code"), link=True)
    title = Column(_("Title"))
    method = Column(_("Method"), order_by="method__designation")
    instruments = Column(_("Instruments"), orderable=False)


class ProcedureList(ListPage):
    model = Procedure
    table = ProcedureTable
    search = ("code", "title", "method__designation")
    empty = _("A procedure is how this lab runs a method: on which instruments, by which work instruction.")

    def records(self) -> QuerySet:
        return super().records().select_related("method").prefetch_related("instruments")

    def get_actions(self) -> list[Link]:
        return [link(_("Add procedure"), "procedure-add", needs=Permission.MANAGE, primary=True)]


class ProcedureHub(DetailPage):
    model = Procedure
    template_name = "review/procedure.html"

    def records(self) -> QuerySet:
        return super().records().prefetch_related("scope__measurand", "instruments")

    def get_facts(self) -> list[tuple[Any, Any]]:
        procedure = self.record
        return [
            (_("Method"), procedure.method),
            (_("Work instruction"), procedure.instruction),
            (_("Instruments"), procedure.instruments),
        ]

    def get_actions(self) -> list[Link]:
        pk = self.record.pk
        return [
            link(_("Edit"), "procedure-edit", pk, needs=Permission.MANAGE),
            Link(_("Statements"), f"{reverse('statement-list')}?procedure={pk}"),
            Link(_("New statement"), f"{reverse('statement-add')}?procedure={pk}", Permission.RECORD, primary=True),
        ]

    def get_context(self) -> dict[str, Any]:
        return {
            "estimates": [
                {
                    "measurand": measurand,
                    "estimate": estimate,
                    "outdated": estimate and is_outdated(estimate),
                    "uncovered": estimate and uncovered_scope(estimate),
                    "chart": estimate and uncertainty_chart(estimate, present_scope(estimate)),
                }
                for measurand, estimate in current_estimates(self.record).items()
            ]
        }
