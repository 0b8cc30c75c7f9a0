from typing import Any

from django.utils.translation import gettext_lazy as _

from common.access import Permission
from common.views.base import Link, Page, link
from labs.models import Instrument
from methods.models import Method, Procedure
from review.agenda import Agenda
from uncertainty.views.issuing import StatementAdd
from uncertainty.views.statements import StatementTable, with_relations


class Home(StatementAdd):
    """Anyone may read it; issuing is still the service's to allow."""

    template_name = "review/home.html"
    permission = Permission.READ
    title = _("Today")

    def may_submit(self) -> bool:
        return self.actor.may(Permission.RECORD)

    def get_trail(self) -> list[Link]:
        return []

    def get_context(self) -> dict[str, Any]:
        if self.request.htmx:  # type: ignore[attr-defined]
            return {}
        agenda = Agenda(self.actor.lab)
        if not agenda.procedures:
            return {"first_steps": self._first_steps()}
        # A template's context waits for the garbage collector, and with all procedures' records that stalls a request.
        lists = {name: getattr(agenda, name) for name in ("is_empty", "suspended", "due", "unsigned", "unreleased")}
        return {"agenda": lists, "latest": StatementTable.embedded(with_relations(self.records())[:5])}

    def _first_steps(self) -> list[tuple[bool, Link]]:
        steps = (
            (Instrument, link(_("Add an instrument"), "instrument-add")),
            (Method, link(_("Add a method with its r and R"), "method-add")),
            (Procedure, link(_("Add a procedure that runs the method on the instrument"), "procedure-add")),
        )
        return [(model.objects.visible_to(self.actor).exists(), step) for model, step in steps]


class Reviews(Page):
    template_name = "review/reviews.html"

    def get_context(self) -> dict[str, Any]:
        return {"tasks": Agenda(self.actor.lab).reviews}
