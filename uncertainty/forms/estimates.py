from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from common.forms.base import Form
from common.forms.fields import NumberField
from labs.models.labs import Rounding
from methods.models import Measurand
from uncertainty.calc.reproducibility import Component

COMPONENT_ROWS = range(1, 6)
_PARTS = ("name", "u", "scale")


class EstimateForm(Form):
    measurand = forms.ModelChoiceField(Measurand.objects.none(), label=_("Measurand"))
    k = NumberField(label=_("Coverage factor k"))
    rounding = forms.ChoiceField(label=_("Rounding"), choices=Rounding)
    includes_sampling = forms.BooleanField(label=_("The further components include sampling"), required=False)
    omitted = forms.CharField(
        label=_("Known effects left out"), max_length=300, required=False, help_text=_("They are named in the note.")
    )

    rows = (("k", "rounding"), *(tuple(f"{part}_{row}" for part in _PARTS) for row in COMPONENT_ROWS))
    folded = ("includes_sampling", "omitted", *(f"{part}_{row}" for part in _PARTS for row in COMPONENT_ROWS))
    folded_label = _("Effects that the ring trial did not cover")
    reshaping = ("measurand",)

    def shape(self) -> None:
        measurand = self.offer("measurand", Measurand.objects.filter(scope_entries__procedure=self.subject).distinct())
        scales = [("", measurand.unit if measurand and measurand.unit else _("absolute")), ("%", _("% of the result"))]
        for row in COMPONENT_ROWS:
            label = _("Component %(number)s") % {"number": row}
            self.fields[f"name_{row}"] = forms.CharField(label=label, max_length=100, required=False)
            self.fields[f"u_{row}"] = NumberField(label="u", required=False)
            self.fields[f"scale_{row}"] = forms.ChoiceField(label=_("Unit"), choices=scales, required=False)
        self.order_fields([name for name in self.fields if name not in ("includes_sampling", "omitted")])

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
