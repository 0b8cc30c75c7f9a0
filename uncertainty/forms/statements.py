import secrets
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from common.display import language
from common.errors import Refusal
from common.forms.base import Form
from common.forms.fields import MomentField, NumberField, ReadingField
from labs.models import Instrument
from labs.models.labs import LANGUAGES
from methods.models import Procedure
from uncertainty.calc.reproducibility import MAX_REPLICATES
from methods.calc.scope import matrices
from uncertainty.selectors.basis import Coverage, basis_of
from uncertainty.services.statements import Measurement

VARIABLE = "variable_"


def replicates_field() -> forms.IntegerField:
    return forms.IntegerField(
        label=_("Replicates"),
        required=False,
        min_value=1,
        max_value=MAX_REPLICATES,
        help_text=_("If the result is a mean: of how many test results?"),
    )


class StatementForm(Form):
    """Asks for measurand, matrix and further variables only where the procedure has a choice of them."""

    procedure = forms.ModelChoiceField(Procedure.objects.none(), label=_("Procedure"))
    instrument = forms.ModelChoiceField(Instrument.objects.none(), label=_("Instrument"))
    measurand = forms.ChoiceField(label=_("Measurand"))
    matrix = forms.ChoiceField(label=_("Matrix"))
    value = ReadingField(label=_("Result"))
    sample = forms.CharField(label=_("Sample"), max_length=100)
    measured_at = MomentField(label=_("Measured at"), required=False, help_text=_("Empty means now."))
    operator = forms.CharField(label=_("Operator"), max_length=200, required=False, help_text=_("Empty means you."))
    replicates = replicates_field()
    language = forms.ChoiceField(label=_("Language of the statement"), choices=LANGUAGES)
    key = forms.CharField(widget=forms.HiddenInput, required=False, initial=secrets.token_hex)

    rows = (
        ("procedure", "instrument"),
        ("measurand", "matrix"),
        ("value", "sample"),
        ("measured_at", "operator"),
        ("replicates", "language"),
    )
    folded: tuple[str, ...] = ("measured_at", "operator", "replicates", "language")
    reshaping = ("procedure", "measurand")

    def shape(self) -> None:
        self.fields["language"].initial = self.actor.lab.language
        self.fields["value"].widget.attrs["autofocus"] = True
        procedure = self.offer("procedure", Procedure.objects.visible_to(self.actor))
        self.offer(
            "instrument", procedure.instruments.filter(in_service=True) if procedure else Instrument.objects.none()
        )
        try:
            measurands = basis_of(procedure).measurands if procedure else []
        except Refusal:
            measurands = []
        names = {each.estimate.name: each.wording(language()).measurand for each in measurands}
        chosen = self._choice("measurand", names)
        coverage = next((each for each in measurands if each.estimate.name == chosen), None)
        self._choice("matrix", {name: name for name in matrices(coverage.scope).values()} if coverage else {})
        if coverage:
            self._fit_to(coverage)

    def _choice(self, name: str, labels: dict[str, str]) -> str | None:
        if len(labels) < 2:
            del self.fields[name]
            return next(iter(labels), None)
        self.fields[name].choices = [("", "---------"), *labels.items()]  # type: ignore[attr-defined]
        return (self.data if self.is_bound else self.initial).get(name)

    def _fit_to(self, coverage: Coverage) -> None:
        self.set_unit(coverage.estimate.unit, "value")
        for name in coverage.estimate.variables():
            self.fields[VARIABLE + name] = NumberField(label=_("Variable %(name)s") % {"name": name}, required=False)


class CorrectionForm(StatementForm):
    reason = forms.CharField(label=_("Reason for the correction"), max_length=2000)

    folded = ()


def measurement_from(data: dict[str, Any], **more: Any) -> Measurement:
    given = {name: value for name, value in data.items() if value is not None and name != "key"}
    variables = {name.removeprefix(VARIABLE): given.pop(name) for name in list(given) if name.startswith(VARIABLE)}
    return Measurement(**given | more, variables=variables)
