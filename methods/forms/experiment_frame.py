"""What a page adds to the form of a kind of experiment: where it belongs, or else only a unit."""

from functools import cache
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from common.forms.base import Form
from common.forms.fields import DateField
from methods.forms.fields import offer_scope
from methods.models import Measurand, Procedure


class _Frame(Form):
    """`leading` fields stand above the kind's own, and the frame's others below."""

    leading: tuple[str, ...]
    measured_in = ""


class RecordingFrame(_Frame):
    procedure = forms.ModelChoiceField(Procedure.objects.none(), label=_("Procedure"))
    measurand = forms.ModelChoiceField(Measurand.objects.none(), label=_("Measurand"))
    matrix = forms.ChoiceField(label=_("Matrix"))
    measured_on = DateField(label=_("Measured on"), required=False, help_text=_("Empty means today."))
    note = forms.CharField(label=_("Note"), max_length=2000, required=False)

    leading = ("procedure", "measured_on", "measurand", "matrix")
    rows = (("procedure", "measured_on"), ("measurand", "matrix"))
    folded = ("note",)
    reshaping = ("procedure", "measurand")

    def shape(self) -> None:
        procedure = self.offer("procedure", Procedure.objects.visible_to(self.actor))
        chosen = offer_scope(self, procedure)
        self.measured_in = chosen.unit if chosen else ""
        super().shape()


class CalculatingFrame(_Frame):
    unit = forms.CharField(label=_("Unit"), max_length=30, required=False)

    leading = ("unit",)


@cache
def framed(frame: type[_Frame], inner: Any) -> Any:
    """One form with the fields and the layout of both."""
    layout = {name: (*getattr(frame, name), *getattr(inner, name)) for name in ("rows", "folded", "reshaping")}
    order = [*frame.leading, *(inner.field_order or ()), *inner.base_fields]
    return type(inner.__name__, (frame, inner), layout | {"field_order": order})
