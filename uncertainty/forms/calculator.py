from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from common.display import language
from common.formatting import decimal_mark
from common.forms.base import Form
from common.forms.fields import NumberField, ParsedField, ReadingField
from common.numbers import parse_number
from labs.models.labs import LANGUAGES, Rounding
from methods.forms.fields import LimitField, MeasurandChoice, VariablesField, offer_stored
from uncertainty.forms.statements import replicates_field


class NumbersField(ParsedField):
    def parse(self, text: str) -> list[Decimal]:
        return [parse_number(part, mark=decimal_mark(language())) for part in text.split(";") if part.strip()]


class CalculatorForm(Form):
    stored = MeasurandChoice(label=_("Method"), required=False, empty_label=_("None: I will type R"))
    matrix = forms.ChoiceField(label=_("Matrix"), required=False)
    R = LimitField(label=_("Reproducibility R"), help_text=_("A number or a formula, such as 0.1120x + 1.12 or 27 %."))
    value = ReadingField(label=_("Result"))
    unit = forms.CharField(label=_("Unit"), max_length=30, required=False)
    measurand = forms.CharField(label=_("Measurand"), max_length=150, required=False)
    standard = forms.CharField(label=_("Standard"), max_length=140, required=False)
    resolution = NumberField(label=_("Resolution"), required=False)
    r = LimitField(label=_("Repeatability r"), required=False)
    replicates = replicates_field()
    extra = NumbersField(
        label=_("Further standard uncertainties"),
        required=False,
        help_text=_("In the result's unit, separated by semicolons."),
    )
    variables = VariablesField()
    k = NumberField(label=_("Coverage factor k"), required=False)
    rounding = forms.ChoiceField(label=_("Rounding"), choices=Rounding)
    language = forms.ChoiceField(label=_("Language of the statement"), choices=LANGUAGES)

    rows = (
        ("value", "unit"),
        ("measurand", "standard"),
        ("extra", "variables"),
        ("k", "resolution"),
        ("rounding", "language"),
    )
    folded = (
        "measurand",
        "standard",
        "resolution",
        "r",
        "replicates",
        "extra",
        "variables",
        "k",
        "rounding",
        "language",
    )
    reshaping = ("stored",)

    def shape(self) -> None:
        lab = self.actor.lab
        for name in ("k", "rounding", "language"):
            self.fields[name].initial = getattr(lab, name)
        stored = offer_stored(self)
        if stored:
            for name in ("R", "r", "unit", "measurand", "standard", "resolution"):
                del self.fields[name]
        self.set_unit(stored.unit if stored else self.data.get("unit", "").strip(), "value")


def calculator_inputs(data: dict[str, Any]) -> dict[str, Any]:
    given = {name: value for name, value in data.items() if value not in (None, "")}
    if stored := given.pop("stored", None):
        given |= {
            "precision": stored.precision(),
            "unit": stored.unit,
            "resolution": stored.resolution,
            "measurand": stored.name_in(given.get("language", "de")),
            "standard": str(stored.method),
        }
    return {"unit": ""} | given
