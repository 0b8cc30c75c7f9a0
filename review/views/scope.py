"""The portal's home: the scope at a glance, and each procedure's timeline."""

from datetime import date
from functools import cached_property
from typing import Any

from django.db.models import QuerySet
from django.urls import reverse
from django.utils.html import format_html, format_html_join
from django.utils.translation import gettext_lazy as _

from common.display import Status, say, show
from common.listing import Column, Table
from common.views.base import Link, link
from common.views.reading import ListPage
from methods.models import Procedure
from review.scope_filters import ScopeFilters, SpanForm
from review.selectors.scope import scope_rows
from review.selectors.scope_marks import COLUMNS, Mark
from review.selectors.timeline import Chronicle
from review.timeline_drawing import Drawing

_MARK = '<a class="mark-line" href="{}">{}<small><b>{}</b> {}</small></a>'


class Cell(Column):
    def __init__(self, name: str) -> None:
        super().__init__(COLUMNS[name], accessor=f"glance__cells__{name}", orderable=False)

    def render(self, value: list[Mark], record: Any) -> Any:
        return format_html_join(
            "", _MARK, ((each.link, show(each.status), each.subject, say(each.note)) for each in value)
        )

    def value(self, value: list[Mark]) -> str:
        return "; ".join(map(str, value))


class ScopeTable(Table):
    code = Column(_("Procedure"))
    title = Column(_("Title"))
    method = Column(_("Method"))
    day = Column(_("As of"), accessor="glance__day", orderable=False)
    gaps = Column(_("Gaps"), accessor="glance__gaps", orderable=False)
    verification = Cell("verification")
    proficiency = Cell("proficiency")
    control = Cell("control")
    estimate = Cell("estimate")
    standing = Cell("standing")

    export_only = ("title", "method", "day", "gaps")

    def render_code(self, record: Any) -> Any:
        gaps = record.glance.gaps
        total = Status("warn", _("gaps: %(count)s") % {"count": gaps}) if gaps else Status("good", _("no gaps"))
        return format_html(
            '<a href="{}"><strong>{}</strong></a> {}<small>{}</small><p>{} <a href="{}">{}</a></p>',
            *(record.get_absolute_url(), record.code, record.title, record.method, show(total)),
            *(reverse("portal-timeline", args=[record.pk]), _("Timeline")),
        )

    def value_code(self, value: str) -> str:
        return value


class Scope(ListPage):
    template_name = "review/scope.html"
    model = Procedure
    table = ScopeTable
    filters = ScopeFilters
    page_size = 20
    search = ("code", "title", "method__designation")
    intro = _("Each procedure against its evidence. Every entry leads to the record behind it.")
    empty = _("There is no procedure to show yet.")

    @cached_property
    def day(self) -> date | None:
        return ScopeFilters.day_in(self.request.GET)

    def records(self) -> QuerySet:
        return super().records().select_related("method")

    def get_title(self) -> Any:
        return _("Scope as of %(day)s") % {"day": say(self.day)} if self.day else _("Scope at a glance")

    def prepare(self, records: list[Any]) -> None:
        for procedure, row in zip(records, scope_rows(self.actor.lab, records, self.day), strict=True):
            procedure.glance = row

    def get_context(self) -> dict[str, Any]:
        return {"is_past": self.day and self.day < self.actor.lab.today()}


class HappeningTable(Table):
    when = Column(_("When"), orderable=False)
    kind_name = Column(_("Kind"), orderable=False, spare=True)
    title = Column(_("Record"), link=True, orderable=False)
    instrument = Column(_("Instrument"), orderable=False)
    status = Column(_("State"), orderable=False)
    note = Column(_("Note"), orderable=False)


class ProcedureTimeline(ListPage):
    template_name = "review/timeline.html"
    model = Procedure
    table = HappeningTable
    empty = _("Nothing has been recorded for this procedure yet.")

    @cached_property
    def form(self) -> SpanForm:
        return SpanForm(self.request.GET)

    @cached_property
    def chronicle(self) -> Chronicle | None:
        return Chronicle(self.actor, self.record, **self.form.cleaned_data) if self.form.is_valid() else None

    def searched(self) -> Any:
        return self.chronicle.happenings if self.chronicle else []

    def get_title(self) -> Any:
        return _("Timeline of %(procedure)s") % {"procedure": self.record}

    def get_trail(self) -> list[Link]:
        return [link(_("Scope"), "portal"), Link(self.record, self.record.get_absolute_url())]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        drawing = self.chronicle and Drawing(self.chronicle)
        return super().get_context_data(**kwargs | {"filter_form": self.form, "drawing": drawing})
