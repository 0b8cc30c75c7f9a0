from typing import Any

from django.utils.translation import gettext_lazy as _

from common.access import Permission
from common.display import facts
from common.views.reading import DetailPage
from common.views.writing import FormPage
from methods.models import Procedure
from uncertainty.charts import uncertainty_chart
from uncertainty.forms.estimates import EstimateForm
from uncertainty.models import Estimate
from uncertainty.presenters import estimate_facts
from uncertainty.selectors.estimates import current_estimates, is_outdated, present_scope
from uncertainty.services.estimates import estimate_from_reproducibility


class EstimateAdd(FormPage):
    model = Procedure
    permission = Permission.MANAGE
    form_class = EstimateForm
    title = _("Estimate the uncertainty from R")
    intro = _("u = R / (1.96·√2) and U = k·u, with R from the method's precision statements (ISO 21748).")

    def get_initial(self) -> dict[str, Any]:
        """Start from the measurand's last estimate, so that no component is forgotten."""
        estimates = current_estimates(self.record)
        wanted = self.request.GET.get("measurand")
        measurand = next((each for each in estimates if str(each.pk) == wanted), next(iter(estimates), None))
        initial = {"k": self.actor.lab.k, "rounding": self.actor.lab.rounding, "measurand": measurand and measurand.pk}
        if last := measurand and self.record.estimates.filter(name=measurand.name).first():
            rule = last.rule
            initial |= {"k": last.k, "rounding": last.rounding}
            initial |= {"includes_sampling": rule.includes_sampling, "omitted": rule.omitted}
            for row, each in enumerate(rule.extra, 1):
                initial |= {f"name_{row}": each.name, f"u_{row}": each.u, f"scale_{row}": "%" if each.relative else ""}
        return initial

    def save(self, data: dict[str, Any]) -> Any:
        return estimate_from_reproducibility(actor=self.actor, procedure=self.record, **data).procedure


class EstimateDetail(DetailPage):
    model = Estimate
    template_name = "uncertainty/estimate.html"

    def get_facts(self) -> list[tuple[Any, Any]]:
        return [*estimate_facts(self.record), *facts(self.record, "created_at", "created_by")]

    def get_context(self) -> dict[str, Any]:
        scope = present_scope(self.record)
        return {"outdated": is_outdated(self.record), "chart": scope and uncertainty_chart(self.record, scope)}
