from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from common.display import say
from common.forms.base import Form, ReasonForm, RecordForm
from common.forms.fields import DateField, NumberField, Suggesting
from common.units import same_unit
from interlab.models import Study, StudyLevel
from labs.views.importing import ImportForm
from methods.forms.fields import MeasurandChoice
from methods.forms.verifications import MeasuringForm
from methods.models import Measurand, PrecisionStatement
from methods.selectors.scope import matrices_in_use

STUDY_FIELDS = ("title", "kind", "quantity", "unit", "held_on", "own_code", "sigma_pt", "note")


class StudyForm(RecordForm):
    rows = (("quantity", "unit"), ("held_on", "own_code"))

    class Meta(RecordForm.Meta):
        model = Study
        fields = STUDY_FIELDS

    def shape(self) -> None:
        self.fields["sigma_pt"].widget.attrs = {"rows": 1, "class": "formula", "spellcheck": "false"}


class NewStudyForm(ImportForm):
    def shape(self) -> None:
        super().shape()
        own = StudyForm().fields
        self.fields = {name: own[name] for name in STUDY_FIELDS[:4]} | self.fields
        self.rows = (*self.rows, *StudyForm.rows)


class WithParticipants(Form):
    participant = forms.ChoiceField(label=_("Participant"))

    def __init__(self, *args: Any, participants: list[str], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        field: Any = self.fields["participant"]
        field.choices = [
            ("", "---------" if field.required else _("All, as a ZIP")),
            *((name, name) for name in participants),
        ]


class ExclusionForm(WithParticipants, ReasonForm):
    level = forms.ModelChoiceField(
        StudyLevel.objects.none(), label=_("Level"), required=False, empty_label=_("all levels")
    )

    field_order = ["participant", "level", "reason"]
    rows = (("participant", "level"),)

    def shape(self) -> None:
        self.offer("level", self.subject.levels.all())


class SheetsForm(WithParticipants):
    participant = forms.ChoiceField(label=_("Participant"), required=False)


class StudyPrecisionForm(Form):
    measurand = MeasurandChoice(label=_("Method and measurand"))
    fit = forms.ChoiceField(label=_("Fit"))
    low = NumberField(label=_("Range from"))
    high = NumberField(label=_("Range to"))
    matrix = forms.CharField(
        label=_("Matrix"), max_length=100, required=False, help_text=_("Empty if it holds for every matrix.")
    )
    source = forms.ChoiceField(label=_("Source"), choices=PrecisionStatement.Source.choices[1:])

    rows = (("low", "high"), ("matrix", "source"))

    def __init__(self, *args: Any, fits: dict[str, Any], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["fit"].choices = [(kind, say(fit.name)) for kind, fit in fits.items()]  # type: ignore[attr-defined]

    def shape(self) -> None:
        measurands = Measurand.objects.visible_to(self.actor).select_related("method")
        self.offer(
            "measurand",
            measurands.filter(pk__in=[each.pk for each in measurands if same_unit(each.unit, self.subject.unit)]),
        )
        self.fields["measurand"].help_text = _(
            "Those in the study's unit. If it is missing, add it under Methods first."
        )
        self.fields["matrix"].widget = Suggesting(matrices_in_use(self.actor))
        self.set_unit(self.subject.unit, "low", "high")


class StudyProficiencyForm(MeasuringForm):
    measured_on = DateField(label=_("Measured on"))

    def shape(self) -> None:
        super().shape()
        del self.fields["instrument"]
