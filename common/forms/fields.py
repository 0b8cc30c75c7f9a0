"""Form fields that read numbers and dates as people type them."""

from collections.abc import Iterable
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django import forms
from django.utils import timezone
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString
from django.utils.translation import gettext_lazy

from common.dates import Moment, parse_date, parse_moment
from common.display import language, say
from common.errors import Invalid, Refusal
from common.formatting import decimal_mark
from common.forms.choices import RecordTicks
from common.messages import Message
from common.numbers import Reading, parse_number, parse_reading


def with_time(moment: Moment) -> datetime:
    if moment.date_only:
        raise Invalid(Message("Add the time of day: the order of things on that day matters."))
    return moment.at


class ParsedField(forms.Field):
    """Text that one of our readers turns into a value."""

    css_class = "short"

    def parse(self, text: str) -> Any:
        raise NotImplementedError

    def to_python(self, value: Any) -> Any:
        text = str(value if value is not None else "").strip()
        if not text:
            return None
        try:
            return self.parse(text)
        except Refusal as refusal:
            raise forms.ValidationError([say(fault.message) for fault in refusal.faults]) from refusal

    def prepare_value(self, value: Any) -> Any:
        return say(value) if isinstance(value, Decimal | date | Moment | Reading) else value

    def widget_attrs(self, widget: forms.Widget) -> dict[str, Any]:
        return {"class": self.css_class, "autocomplete": "off"}


class NumberField(ParsedField):
    unit: str | None = None

    def parse(self, text: str) -> Decimal:
        return parse_number(text, mark=decimal_mark(language()), unit=self.unit)


class ReadingField(ParsedField):
    """A number, or a bound such as `< 3`."""

    unit: str | None = None

    def parse(self, text: str) -> Reading:
        return parse_reading(text, mark=decimal_mark(language()), unit=self.unit)


class DateField(ParsedField):
    def parse(self, text: str) -> Any:
        return parse_date(text)

    def widget_attrs(self, widget: forms.Widget) -> dict[str, Any]:
        return super().widget_attrs(widget) | {"placeholder": gettext_lazy("YYYY-MM-DD")}


class MomentField(ParsedField):
    """A date, with or without its time."""

    # The field shows minutes. Left as it was shown, it means the same moment to the second.
    shown_for: Moment | None = None

    def parse(self, text: str) -> Any:
        if self.shown_for and text == self.prepare_value(self.shown_for):
            return self.shown_for
        return parse_moment(text, zone=timezone.get_current_timezone())


class DateTimeField(MomentField):
    """A date that needs its time, because the order of things on that day matters."""

    def parse(self, text: str) -> datetime:
        return with_time(super().parse(text))


class RecordsField(forms.ModelMultipleChoiceField):
    widget = RecordTicks

    def clean(self, value: Any) -> Any:
        # In a list of ids, one beyond 64 bits would fail the query on SQLite.
        for pk in value or ():
            if len(str(pk)) > 18:
                raise forms.ValidationError(self.error_messages["invalid_choice"], params={"value": pk})
        return super().clean(value)


class Suggesting(forms.TextInput):
    """Free text that offers the spellings already in use."""

    def __init__(self, suggestions: Iterable[str] = ()) -> None:
        super().__init__({"autocomplete": "off"})
        self.suggestions = suggestions

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        field = super().render(name, value, (attrs or {}) | {"list": f"{name}-suggestions"}, renderer)
        options = format_html_join("", '<option value="{}"></option>', ((s,) for s in sorted(set(self.suggestions))))
        return format_html('{}<datalist id="{}-suggestions">{}</datalist>', field, name, options)
