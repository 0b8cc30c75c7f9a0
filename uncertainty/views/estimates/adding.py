"""The forms that make an estimate, one per approach."""

from typing import Any

from django.utils.translation import gettext_lazy as _

from common.access import Permission
from common.views.base import Link, link
from common.views.writing import FormPage
from methods.models import Procedure
from uncertainty.estimate_presenters import present_estimate
from uncertainty.forms import own_data as own_forms
from uncertainty.forms.estimates import WithComponents, initial_from
from uncertainty.models import Estimate
from uncertainty.selectors.own_data import Holdings
from uncertainty.services.estimates import estimate_fields, estimate_from_reproducibility
from uncertainty.services.own_data import estimate_from_own_data, own_data_rule

Kind = Estimate.Kind


class EstimatePage(FormPage):
    model = Procedure
    permission = Permission.MANAGE
    approach: Kind

    def get_title(self) -> Any:
        return self.approach.label

    def get_trail(self) -> list[Link]:
        return [*super().get_trail(), link(_("New estimate"), "procedure-approaches", self.record.pk)]

    def last_estimate(self) -> tuple[Any, Estimate | None]:
        measurands, wanted = self.record.measurands(), self.request.GET.get("measurand")
        measurand = next((each for each in measurands if str(each.pk) == wanted), next(iter(measurands), None))
        return measurand, measurand and self.record.estimates.filter(
            name=measurand.name, approach=self.approach
        ).first()

    def get_initial(self) -> dict[str, Any]:
        measurand, last = self.last_estimate()
        return {"measurand": measurand and measurand.pk} | (
            {"rounding": last.rounding, **initial_from(last.rule)} if last else {}
        )


class FromReproducibility(EstimatePage):
    approach = Kind.REPRODUCIBILITY
    form_class = WithComponents
    intro = _("u = R / (1.96·√2) and U = k·u, with R from the method's precision statements (ISO 21748).")

    def save(self, data: dict[str, Any]) -> Any:
        return estimate_from_reproducibility(actor=self.actor, procedure=self.record, **data).procedure


class FromOwnData(EstimatePage):
    preview_template = "uncertainty/own_data_preview.html"

    def preview(self, data: dict[str, Any]) -> dict[str, Any] | None:
        if data.get("spreads") == [] or (inputs := own_forms.own_data_inputs(data)) is None:
            return None
        measurand, rounding = inputs.pop("measurand"), inputs.pop("rounding")
        rule, _offers = own_data_rule(Holdings(self.record, measurand), self.approach, **inputs)
        draft = Estimate(**estimate_fields(self.actor, measurand, self.approach, rule, rounding))
        return present_estimate(draft, self.record.scope_of(measurand.pk))

    def save(self, data: dict[str, Any]) -> Any:
        inputs = own_forms.own_data_inputs(data)
        assert inputs is not None
        return estimate_from_own_data(actor=self.actor, procedure=self.record, approach=self.approach, **inputs)


class FromNordtest(FromOwnData):
    approach = Kind.NORDTEST
    form_class = own_forms.NordtestForm


class FromReferences(FromOwnData):
    approach = Kind.REFERENCES
    form_class = own_forms.ReferencesForm


class FromRecovery(FromOwnData):
    approach = Kind.RECOVERY
    form_class = own_forms.RecoveryForm


class FromHorwitz(FromOwnData):
    approach = Kind.HORWITZ
    form_class = own_forms.HorwitzForm


class FromLiterature(FromOwnData):
    approach = Kind.LITERATURE
    form_class = own_forms.LiteratureForm
