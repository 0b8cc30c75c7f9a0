from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from common.display import language
from common.errors import Invalid
from common.formatting import decimal_mark
from common.forms.fields import ParsedField
from common.messages import Message
from common.numbers import parse_number
from methods.calc.precision import Limit, parse_limit
from methods.calc.scope import matrices
from methods.models import Measurand, Procedure


class LimitField(ParsedField):
    """r or R, typed on the spot."""

    def __init__(self, **options: Any) -> None:
        super().__init__(widget=forms.Textarea({"rows": 1, "spellcheck": "false"}), **options)

    css_class = "formula"

    def parse(self, text: str) -> Limit:
        return parse_limit(text)


class VariablesField(ParsedField):
    def __init__(self) -> None:
        help_text = _("If the formula needs them, such as S = 2.")
        super().__init__(label=_("Further variables"), required=False, help_text=help_text)
        self.alternative = True

    def parse(self, text: str) -> dict[str, Decimal]:
        pairs = [part.partition("=") for part in text.split(";") if part.strip()]
        if not all(name.strip() and equals for name, equals, _value in pairs):
            raise Invalid(Message("Write each as name = value, separated by semicolons."))
        return {name.strip(): parse_number(value, mark=decimal_mark(language())) for name, _equals, value in pairs}


class MeasurandChoice(forms.ModelChoiceField):
    """A measurand of any method."""

    def __init__(self, **options: Any) -> None:
        super().__init__(Measurand.objects.none(), **options)

    def label_from_instance(self, obj: Any) -> str:
        return f"{obj.method} · {obj}"


def offer_stored(form: Any) -> Measurand | None:
    """Fill a calculator's fields `stored` and `matrix`, and give the measurand that is chosen."""
    stored = form.offer(
        "stored", Measurand.objects.visible_to(form.actor).select_related("method").order_by("method", "id")
    )
    named = sorted({each.matrix for each in stored.precision()}) if stored else []
    if len(named) > 1:
        form.fields["matrix"].choices = [(name, name or _("Any other")) for name in named]
    else:
        del form.fields["matrix"]
    return stored


def offer_scope(form: Any, procedure: Procedure | None) -> Measurand | None:
    """Keep the fields `measurand` and `matrix` only where the scope has a choice, and give the measurand."""
    measurands = procedure.measurands() if procedure else []
    chosen = form.offer("measurand", Measurand.objects.filter(pk__in=[each.pk for each in measurands]))
    if len(measurands) < 2:
        del form.fields["measurand"]
    names = matrices(procedure.scope_of(chosen.pk)).values() if procedure and chosen else ()
    form.choose_among("matrix", {name: name for name in names})
    return chosen
