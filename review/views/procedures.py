from typing import Any

from django.db.models import QuerySet
from django.utils.html import format_html_join
from django.utils.translation import gettext_lazy as _

from common import clock
from common.access import Permission
from common.listing import Column, Table
from common.views.base import Link, link
from common.views.reading import ListPage
from methods.models import Procedure
from uncertainty.selectors.overview import Overview


class ProcedureTable(Table):
    code = Column(_("Code"), link=True, attrs={"td": {"class": "whole"}})
    title = Column(_("Title"))
    method = Column(_("Method"), order_by="method__designation")
    standings = Column(_("Standing"), orderable=False)

    def render_standings(self, value: Any) -> Any:
        return format_html_join(
            "", '<div class="whole">{} {}</div>', ((each.status, each.instrument) for each in value)
        )

    def value_standings(self, value: Any) -> list[str]:
        return [f"{each.instrument}: {each.status}" for each in value]


class ProcedureList(ListPage):
    model = Procedure
    table = ProcedureTable
    search = ("code", "title", "method__designation")
    empty = _("A procedure is how this lab runs a method: on which instruments, by which work instruction.")

    def records(self) -> QuerySet:
        return super().records().select_related("method")

    def prepare(self, records: list[Any]) -> None:
        overview = Overview(self.actor.lab, records, clock.now())
        for procedure in records:
            procedure.standings = overview.standings(procedure)

    def get_actions(self) -> list[Link]:
        return [link(_("Add procedure"), "procedure-add", needs=Permission.MANAGE, primary=True)]
