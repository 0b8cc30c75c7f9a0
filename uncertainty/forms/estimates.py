from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from common.forms.base import Form
from common.forms.fields import NumberField
from labs.models.labs import Rounding
from methods.calc.scope import matrices
from methods.models import Measurand
from uncertainty.calc.reproducibility import Component
from uncertainty.calc.validity import Validity

COMPONENT_ROWS = range(1, 6)
_PARTS = ("name", "u", "scale")


class EstimateForm(Form):
    """What every estimate asks. `subject` is the procedure."""

    measurand: Any = forms.ModelChoiceField(Measurand.objects.none(), label=_("Measurand"))
    rounding = forms.ChoiceField(label=_("Rounding"), choices=Rounding)
    includes_sampling = forms.BooleanField(label=_("The estimate includes sampling"), required=False)
    omitted = forms.CharField(
        label=_("Known effects left out"), max_length=300, required=False, help_text=_("They are named in the note.")
    )

    rows: Any = (("k", "rounding"), ("low", "high"))
    folded: Any = ("includes_sampling", "omitted")
    reshaping: Any = ("measurand",)

    def shape(self) -> None:
        super().shape()
        in_scope = Measurand.objects.filter(scope_entries__procedure=self.subject).distinct()
        self.measurand = self.offer("measurand", in_scope)
        self.unit = self.measurand.unit if self.measurand else ""
        self.fields["rounding"].initial = self.actor.lab.rounding


class WithComponents(EstimateForm):
    k = NumberField(label=_("Coverage factor k"))

    folded_label = _("Further components, and what is left out")

    def shape(self) -> None:
        super().shape()
        self.fields["k"].initial = self.actor.lab.k
        scales = [("", self.unit or _("absolute")), ("%", _("% of the result"))]
        for row in COMPONENT_ROWS:
            label = _("Component %(number)s") % {"number": row}
            self.fields[f"name_{row}"] = forms.CharField(label=label, max_length=100, required=False)
            self.fields[f"u_{row}"] = NumberField(label="u", required=False)
            self.fields[f"scale_{row}"] = forms.ChoiceField(label=_("Unit"), choices=scales, required=False)
        rows = [tuple(f"{part}_{row}" for part in _PARTS) for row in COMPONENT_ROWS]
        names = [name for row in rows for name in row]
        for name in names:
            self.fields[name].alternative = True  # type: ignore[attr-defined]
        self.rows, self.folded = (*self.rows, *rows), (*self.folded, *names)
        last = ["k", "rounding", *names, "includes_sampling", "omitted"]
        self.order_fields([*(name for name in self.fields if name not in last), *last])

    def clean(self) -> dict[str, Any]:
        data, extra = self.cleaned_data, []
        for row in COMPONENT_ROWS:
            name, u, scale = (data.pop(f"{part}_{row}", None) for part in _PARTS)
            if name and u is not None and u > 0:
                extra.append(Component(name, u, relative=bool(scale)))
            elif not name and u is not None:
                self.add_error(f"name_{row}", _("Name the component."))
            elif name and f"u_{row}" not in self.errors:
                self.add_error(f"u_{row}", _("Give its standard uncertainty, greater than 0."))
        return data | {"extra": extra}


class WithValidity(EstimateForm):
    matrices = forms.MultipleChoiceField(label=_("Holds for"), widget=forms.CheckboxSelectMultiple)
    low = NumberField(label=_("Range from"))
    high = NumberField(label=_("Range to"))

    def shape(self) -> None:
        super().shape()
        scope = self.subject.scope_of(self.measurand.pk) if self.measurand else []
        names = list(matrices(scope).values())
        self.fields["matrices"].choices = [(name, name) for name in names]  # type: ignore[attr-defined]
        self.set_unit(self.unit, "low", "high")
        if scope:
            whole = {
                "matrices": names,
                "low": min(each.low for each in scope),
                "high": max(each.high for each in scope),
            }
            self.initial = {
                **self.initial,
                **{name: value for name, value in whole.items() if not self.initial.get(name)},
            }


def validity_from(data: dict[str, Any]) -> Validity | None:
    """Take it out of the form's data. None while it is incomplete."""
    names, low, high = (data.pop(name) for name in ("matrices", "low", "high"))
    return Validity(tuple(names), low, high) if names and low is not None and high is not None else None


def initial_from(rule: Any) -> dict[str, Any]:
    """Start from an earlier estimate, so that no component is forgotten."""
    frame = getattr(rule, "frame", rule)
    initial = {"k": rule.k, "includes_sampling": frame.includes_sampling, "omitted": frame.omitted}
    for row, each in enumerate(getattr(frame, "extra", ()), 1):
        initial |= {f"name_{row}": each.name, f"u_{row}": each.u, f"scale_{row}": "%" if each.relative else ""}
    if validity := getattr(frame, "validity", None):
        initial |= {"matrices": list(validity.matrices), "low": validity.low, "high": validity.high}
    return initial
