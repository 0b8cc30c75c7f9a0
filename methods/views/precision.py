from typing import Any

from django.utils.translation import gettext_lazy as _

from common.access import Permission
from common.forms.base import ReasonForm
from common.views.writing import FormPage
from methods.forms.methods import CorrectionForm, PrecisionForm
from methods.models import Measurand, PrecisionStatement
from methods.presenters import present_precision
from methods.services import precision


class PrecisionAdd(FormPage):
    model: Any = Measurand
    permission = Permission.MANAGE
    form_class = PrecisionForm
    preview_template = "methods/precision_preview.html"
    title = _("Add precision statement")
    intro = _("Enter r and R from the lab's own copy of the standard. Messwerk shows how it reads them.")

    def preview(self, data: dict[str, Any]) -> dict[str, Any] | None:
        if not data["reproducibility"]:
            return None
        measurand = getattr(self.record, "measurand", self.record)
        read = precision.checked_precision({name: data[name] for name in precision.FIGURES})
        return present_precision(read, unit=measurand.unit, k=self.actor.lab.k, name=str(measurand))

    def save(self, data: dict[str, Any]) -> Any:
        return precision.add_precision(actor=self.actor, measurand=self.record, **data).parent


class PrecisionCorrect(PrecisionAdd):
    model = PrecisionStatement
    form_class = CorrectionForm
    title = _("Correct precision statement")
    intro = _("This starts a new version. What was issued keeps the old one, and procedures need a new estimate.")

    def get_initial(self) -> dict[str, Any]:
        return {name: getattr(self.record, name) for name in precision.FIGURES}

    def save(self, data: dict[str, Any]) -> Any:
        return precision.correct_precision(actor=self.actor, statement=self.record, **data).parent


class PrecisionWithdraw(FormPage):
    model = PrecisionStatement
    permission = Permission.MANAGE
    form_class = ReasonForm
    title = _("Withdraw precision statement")
    intro = _("It stays visible, but no new statement can rest on it.")
    submit_label = _("Withdraw")

    def save(self, data: dict[str, Any]) -> Any:
        return precision.withdraw_precision(actor=self.actor, statement=self.record, **data).parent
