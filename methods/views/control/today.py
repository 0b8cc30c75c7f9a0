"""Today's control values on one page: type, Enter, verdict, next."""

from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext_lazy as _

from common.access import Permission
from common.errors import Refusal
from common.full_disk import form_status, refusing_if_full
from common.searching import search
from common.views.base import Link, Page, link
from common.views.routes import id_in, prefilled
from methods.control_presenters import limit_facts
from methods.forms.control import SessionForm, ValueForm
from methods.models import ControlChart
from methods.selectors.control import due_on, open_signals, with_state
from methods.services.control.values import Entry, NeedsConfirmation, record_value

# A large lab has hundreds due each morning. The browser fetches the rest as it comes near them.
ROWS_AT_ONCE = 25
_SEARCHED = ("code", "material", "procedure__code", "procedure__title", "instrument__code")


class EntersValues(Page):
    model = ControlChart
    permission = Permission.RECORD

    def records(self) -> QuerySet:
        return with_state(super().records()).prefetch_related("periods")

    def form_for(self, chart: ControlChart, **options: Any) -> ValueForm:
        return ValueForm(actor=self.actor, subject=chart, auto_id=f"chart{chart.pk}_%s", **options)

    def row(self, chart: Any, **more: Any) -> dict[str, Any]:
        period = next(reversed(chart.periods.all()), None)
        signal = open_signals(chart).first() if chart.is_out else None
        return {
            "chart": chart,
            "limits": period and limit_facts(period.limits, chart.unit)[2],
            "signal": signal,
            "form": self.form_for(chart, initial={"rerun": bool(signal and signal.may_rerun)}),
            **more,
        }


class Today(EntersValues):
    template_name = "methods/control_today.html"
    title = _("Today's control values")
    intro = _("Type a value and press Enter: it is stored, gets its verdict, and the cursor moves on.")

    def get_actions(self) -> list[Link]:
        searched = self.request.GET.get("q") or None
        if {"all", "chart"} & set(self.request.GET):
            others = Link(_("Only charts that are due"), prefilled("control-today", q=searched))
        else:
            others = Link(_("Show all charts"), prefilled("control-today", all=1, q=searched))
        return [others, link(_("Import values"), "controlvalue-import")]

    def get_context(self) -> dict[str, Any]:
        in_use = self.records().filter(retired_at=None, instrument__in_service=True).prefetch_related(None)
        wanted = self._wanted(in_use)
        rows = [self.row(each) for each in self.records().filter(pk__in=wanted[:ROWS_AT_ONCE])]
        return {
            "rows": rows,
            "further": len(wanted[ROWS_AT_ONCE:]),
            "session": SessionForm(),
            "has_charts": bool(rows) or in_use.exists(),
        }

    def _wanted(self, charts: QuerySet) -> list[int]:
        query, zone, today = self.request.GET, self.actor.lab.zone, self.actor.lab.today()
        if one := query.get("chart"):
            return list(charts.filter(pk=id_in(one)).values_list("pk", flat=True))
        # From a code, not a page number: each value that is entered takes its chart off the list.
        after = query.get("after", "").replace("\0", "")
        charts = search(charts, _SEARCHED, query.get("q", "")).filter(code__gt=after)
        if "all" in query:
            return list(charts.values_list("pk", flat=True))
        states = charts.values_list("pk", "is_out", "last_at", "interval_days", "created_at", "retired_at", named=True)
        return [each.pk for each in states if each.is_out or ((day := due_on(each, zone)) and day <= today)]


class ValueEnter(EntersValues):
    """Answers with the chart's row."""

    http_method_names = ["post"]

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        form, asks, status = self.form_for(self.record, data=request.POST), False, 400
        if form.is_valid():
            try:
                with refusing_if_full():
                    stored = record_value(actor=self.actor, entry=Entry(chart=self.record, **form.cleaned_data))
                row = self.row(self.records().get(pk=self.record.pk), stored=stored)
                return render(request, "methods/control_row.html", {"row": row})
            except Refusal as refusal:
                form.add_refusal(refusal)
                asks, status = isinstance(refusal, NeedsConfirmation), form_status(refusal)
        return render(
            request, "methods/control_row.html", {"row": self.row(self.record, form=form, asks=asks)}, status=status
        )
