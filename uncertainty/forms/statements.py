import secrets
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from common.display import language
from common.forms.base import Form
from common.forms.fields import MomentField, NumberField, ReadingField
from labs.models import Instrument
from labs.models.labs import LANGUAGES
from methods.calc.scope import matrices
from methods.models import Procedure
from uncertainty.calc.evaluation import MAX_REPLICATES
from uncertainty.models import Release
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
        self.offer("instrument", self.instruments(procedure) if procedure else Instrument.objects.none())
        release = procedure and self.release(procedure)
        measurands = basis_of(release).measurands if release else []
        names = {each.estimate.name: each.wording(language()).measurand for each in measurands}
        chosen = self.choose_among("measurand", names)
        coverage = next((each for each in measurands if each.estimate.name == chosen), None)
        self.choose_among("matrix", {name: name for name in matrices(coverage.scope).values()} if coverage else {})
        if coverage:
            self._fit_to(coverage)

    def instruments(self, procedure: Procedure) -> QuerySet:
        return procedure.instruments.filter(in_service=True)

    def release(self, procedure: Procedure) -> Release | None:
        """The one whose measurands and matrices are offered. The service finds the one that was in force."""
        return procedure.releases.exclude(valid_from=None).first()

    def _fit_to(self, coverage: Coverage) -> None:
        self.set_unit(coverage.estimate.unit, "value")
        for name in coverage.estimate.variables():
            self.fields[VARIABLE + name] = NumberField(label=_("Variable %(name)s") % {"name": name}, required=False)
            self.fields[VARIABLE + name].alternative = True  # type: ignore[attr-defined]


class CorrectionForm(StatementForm):
    reason = forms.CharField(label=_("Reason for the correction"), max_length=2000)

    folded = ()

    def instruments(self, procedure: Procedure) -> QuerySet:
        return (
            super().instruments(procedure).order_by() | Instrument.objects.filter(pk=self.subject.instrument_id)
        ).distinct()

    def release(self, procedure: Procedure) -> Release | None:
        return self.subject.release if procedure == self.subject.procedure else super().release(procedure)


def measurement_from(data: dict[str, Any], **more: Any) -> Measurement:
    given = {name: value for name, value in data.items() if value is not None and name != "key"}
    variables = {name.removeprefix(VARIABLE): given.pop(name) for name in list(given) if name.startswith(VARIABLE)}
    return Measurement(**given | more, variables=variables)
