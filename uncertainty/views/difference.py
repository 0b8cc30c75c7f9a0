from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from common.errors import Invalid
from common.forms.base import Form
from common.forms.fields import NumberField
from common.messages import Message
from common.views.writing import CalculatorPage
from methods.models import ControlChart
from uncertainty.calc.difference import difference
from uncertainty.selectors.own_data import period_offer


class DifferenceForm(Form):
    chart = forms.ModelChoiceField(
        ControlChart.objects.none(), label=_("Intermediate precision"), required=False, empty_label=_("I will type it")
    )
    s_V = NumberField(label="s_V")
    unit = forms.CharField(label=_("Unit"), max_length=30, required=False)
    first = NumberField(label=_("First result"))
    second = NumberField(label=_("Second result"))

    rows = (("s_V", "unit"), ("first", "second"))
    reshaping = ("chart",)

    def shape(self) -> None:
        if chart := self.offer(
            "chart", ControlChart.objects.visible_to(self.actor).filter(kind="values", retired_at=None)
        ):
            del self.fields["s_V"], self.fields["unit"]
            self.set_unit(chart.unit, "first", "second")


class Difference(CalculatorPage):
    form_class = DifferenceForm
    preview_template = "methods/replicates_preview.html"
    title = _("Difference")
    intro = _("Do two results of this lab really differ? Effects that both share cancel, so only s_V counts.")

    def preview(self, data: dict[str, Any]) -> dict[str, Any] | None:
        chart, s_V, notes = data["chart"], data.get("s_V"), []
        unit = chart.unit if chart else data["unit"]
        if chart:
            offer = next(filter(None, (period_offer(each, unit) for each in chart.periods.order_by("-number"))), None)
            if offer is None:
                raise Invalid(Message("This chart has too few values."), field="chart")
            s_V, notes = offer.figures.s, [offer.label]
        if s_V is None or None in (data["first"], data["second"]):
            return None
        found = difference(data["first"], data["second"], s_V=s_V, k=self.actor.lab.k)
        return {"tone": "", "verdict": found.verdict(unit), "steps": found.working(unit), "warnings": notes}
