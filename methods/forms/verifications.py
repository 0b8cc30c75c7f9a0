from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from common.forms.base import Form
from common.forms.fields import DateTimeField, NumberField
from common.forms.series import READING_OPTIONS, PastedForm
from labs.models import Instrument, ReferenceMaterial
from methods.forms.fields import LimitField, MeasurandChoice, VariablesField, offer_scope, offer_stored
from methods.models import Measurand, Procedure


class MeasuringForm(Form):
    """Procedure and instrument, then measurand and matrix where the scope has a choice of them."""

    procedure = forms.ModelChoiceField(Procedure.objects.none(), label=_("Procedure"))
    instrument = forms.ModelChoiceField(Instrument.objects.none(), label=_("Instrument"))
    measurand = forms.ModelChoiceField(Measurand.objects.none(), label=_("Measurand"))
    matrix = forms.ChoiceField(label=_("Matrix"))
    variables = VariablesField()

    reshaping: tuple[str, ...] = ("procedure", "measurand")
    measurand_chosen: Any = None

    def shape(self) -> None:
        super().shape()
        procedure = self.offer("procedure", Procedure.objects.visible_to(self.actor))
        instruments = procedure.instruments.filter(in_service=True) if procedure else Instrument.objects.none()
        self.offer("instrument", instruments)
        chosen = offer_scope(self, procedure)
        if not (chosen and any(each.variables for each in chosen.precision())):
            del self.fields["variables"]
        self.measurand_chosen = chosen


class VerificationForm(MeasuringForm, PastedForm):
    measured_at = DateTimeField(label=_("Measured at"))
    operator = forms.CharField(label=_("Operator"), max_length=200, required=False, help_text=_("Empty means you."))
    tolerance = NumberField(label=_("Limit set by the lab"), required=False)
    note = forms.CharField(label=_("Note"), max_length=2000, required=False)

    field_order = [
        "procedure",
        "instrument",
        "measurand",
        "matrix",
        "variables",
        "reference_material",
        "values",
        "file",
        "in_pairs",
    ]
    rows = (("procedure", "instrument"), ("measurand", "matrix"), ("measured_at", "operator"), READING_OPTIONS)
    folded: tuple[str, ...] = ("tolerance", "note", *READING_OPTIONS)
    tolerance_help: Any

    def shape(self) -> None:
        super().shape()
        self.now_if_empty("measured_at")
        self.fields["tolerance"].help_text = self.tolerance_help
        if self.measurand_chosen:
            self.set_unit(self.measurand_chosen.unit, "tolerance")
            if not any(each.r for each in self.measurand_chosen.precision()):
                self.folded = tuple(name for name in self.folded if name != "tolerance")


class RepeatabilityForm(VerificationForm):
    in_pairs = forms.BooleanField(label=_("These are duplicates of different samples, in two columns"), required=False)
    material = forms.CharField(label=_("Sample"), max_length=200, required=False)
    few_reason = forms.CharField(
        label=_("Reason for fewer results"),
        max_length=2000,
        required=False,
        help_text=_("Needed with fewer than 10 results or 20 duplicates."),
    )

    folded = ("few_reason", *VerificationForm.folded)
    tolerance_help = _("Only where the method has no r: the repeatability limit that the lab set beforehand.")


class TruenessForm(VerificationForm):
    reference_material = forms.ModelChoiceField(ReferenceMaterial.objects.none(), label=_("Reference material"))

    tolerance_help = _("Only where the method has no r and R: the largest bias that the lab accepts, set beforehand.")


class ReplicatesForm(PastedForm):
    stored = MeasurandChoice(label=_("Method"), required=False, empty_label=_("None: I will type r"))
    matrix = forms.ChoiceField(label=_("Matrix"), required=False)
    r = LimitField(label=_("Repeatability r"))
    variables = VariablesField()

    field_order = ["stored", "matrix", "r", "values"]
    folded = ("file", "variables", *READING_OPTIONS)
    reshaping = ("stored",)

    def shape(self) -> None:
        super().shape()
        self.fields["values"].widget.attrs["rows"] = 4
        if offer_stored(self):
            del self.fields["r"]
