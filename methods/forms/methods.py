from django import forms
from django.utils.translation import gettext_lazy as _

from common.forms.base import Form, RecordForm
from common.forms.fields import Suggesting
from methods.models import Measurand, Method, PrecisionStatement
from methods.selectors.scope import matrices_in_use
from methods.services.methods import MEASURAND_FIELDS


class MethodForm(RecordForm):
    rows = (("designation", "edition"), ("name", "name_en"), ("unit", "resolution"))

    class Meta(RecordForm.Meta):
        model = Method
        fields = ("designation", "edition", "title", "kind")


class MeasurandForm(RecordForm):
    rows = MethodForm.rows

    class Meta(RecordForm.Meta):
        model = Measurand
        fields = MEASURAND_FIELDS


class NewMethodForm(MethodForm):
    """A method with its first measurand."""

    def shape(self) -> None:
        self.fields.update(MeasurandForm().fields)


class EditionForm(Form):
    edition = forms.CharField(label=_("New edition"), max_length=30)
    copy_precision = forms.BooleanField(
        label=_("I have compared the editions: r and R are unchanged"),
        required=False,
        help_text=_("Otherwise the new edition starts without precision statements, and you enter them from it."),
    )


class PrecisionForm(RecordForm):
    rows = (("low", "high"), ("source", "clause"))
    folded = ("owns_low",)

    class Meta(RecordForm.Meta):
        model = PrecisionStatement
        fields = ("reproducibility", "repeatability", "low", "high", "matrix", "source", "clause", "owns_low")

    def shape(self) -> None:
        measurand = getattr(self.subject, "measurand", self.subject)
        self.set_unit(measurand.unit, "low", "high")
        self.fields["matrix"].widget = Suggesting(matrices_in_use(self.actor))
        for name in ("reproducibility", "repeatability"):
            self.fields[name].widget.attrs = {"rows": 1, "class": "formula", "spellcheck": "false"}


class CorrectionForm(PrecisionForm):
    reason = forms.CharField(label=_("Reason for the correction"), max_length=2000)
