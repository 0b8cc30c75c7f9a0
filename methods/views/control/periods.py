from decimal import Decimal
from typing import Any

from django.utils.translation import gettext_lazy as _

from common.access import Permission
from common.errors import Invalid
from common.messages import Message
from common.views.reading import DetailPage
from common.views.writing import FormPage
from methods.calc.control import Summary, compare_periods, summarise
from methods.control_presenters import limit_facts, period_facts, summary_facts
from methods.forms.control import RULE, PeriodForm, proposal_from
from methods.models import ControlChart, ControlPeriod
from methods.selectors.control import summary_of
from methods.services.control.charts import start_period


def _comparison(old: ControlPeriod | None, new: Summary, unit: str) -> dict[str, Any] | None:
    # Ranges are not normally distributed, which both tests assume.
    compared = old and not old.chart.of_ranges and compare_periods(summary_of(old), new)
    return {"old": old, "verdicts": compared.verdicts(unit), "steps": compared.working(unit)} if compared else None


class PeriodAdd(FormPage):
    model = ControlChart
    permission = Permission.MANAGE
    form_class = PeriodForm
    preview_template = "methods/period_preview.html"
    title = _("Limits and rules")
    intro = _("They are frozen until the next period. A chart without limits can collect its baseline first.")

    def preview(self, data: dict[str, Any]) -> dict[str, Any] | None:
        chart = self.record
        if (proposal := proposal_from(chart, data)) is None:
            return None
        baseline = proposal.basis.get("values")
        return {
            "facts": limit_facts(proposal.limits, chart.unit),
            "notices": proposal.notices,
            "comparison": baseline and _comparison(chart.periods.last(), summarise(baseline), chart.unit),
        }

    def save(self, data: dict[str, Any]) -> Any:
        if (proposal := proposal_from(self.record, data)) is None:
            raise Invalid(Message("Either paste the results or choose a file."), field="values")
        rules = {name.removeprefix(RULE): data.pop(name) for name in list(data) if name.startswith(RULE)}
        start_period(actor=self.actor, chart=self.record, proposal=proposal, rules=rules, **data)
        self.tell(proposal.notices)
        return self.record


class PeriodDetail(DetailPage):
    model = ControlPeriod
    template_name = "methods/period.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        period, unit = self.record, self.record.chart.unit
        summary = summary_of(period)
        return super().get_context_data(**kwargs) | {
            "facts": [*period_facts(period), *summary_facts(summary, unit)],
            "baseline": [Decimal(each) for each in period.basis.get("values", ())],
            "comparison": _comparison(period.chart.periods.filter(number=period.number - 1).first(), summary, unit),
        }
