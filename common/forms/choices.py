"""Choices among records. Django builds a context and renders templates for each, which is slow with hundreds."""

from collections.abc import Iterable, Iterator
from html import escape
from typing import Any

from django import forms
from django.forms.utils import flatatt
from django.urls import NoReverseMatch
from django.utils.html import conditional_escape, format_html
from django.utils.safestring import mark_safe
from django.utils.translation import gettext as _

from common.views.base import list_link

_PLAIN_LABEL = forms.ModelChoiceField.label_from_instance


def _choices(choices: Any) -> Iterable[tuple[Any, Any]]:
    """Of a model that names the `label_columns` which its `__str__` reads, only those are read."""
    field: Any = getattr(choices, "field", None)
    columns = field and getattr(choices.queryset.model, "label_columns", None)
    if not columns or getattr(field.label_from_instance, "__func__", None) is not _PLAIN_LABEL:
        return choices
    label = choices.queryset.model.__str__
    rows = choices.queryset.prefetch_related(None).values_list(field.to_field_name or "pk", *columns, named=True)
    return [*([] if field.empty_label is None else [("", field.empty_label)]), *((row[0], label(row)) for row in rows)]


def _options(widget: Any, value: Any) -> Iterator[tuple[str, bool, str]]:
    """The value of each as HTML, whether it is chosen, and its label as HTML."""
    chosen = widget.format_value(value)
    for key, label in _choices(widget.choices):
        text = "" if key is None else str(key)
        yield escape(text), text in chosen, escape(label) if type(label) is str else conditional_escape(label)


class RecordSelect(forms.Select):
    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> Any:
        options = list(_options(self, value))
        tags = (f'<option value="{key}"{" selected" * is_chosen}>{label}</option>' for key, is_chosen, label in options)
        way_on = "" if any(key for key, *_rest in options) else self._way_on()
        attributes = flatatt(self.build_attrs(self.attrs, attrs))
        return format_html('<select name="{}"{}>{}</select>{}', name, attributes, mark_safe("\n".join(tags)), way_on)

    def _way_on(self) -> str:
        """A required choice among nothing leads to where such records are made, unless it waits for another choice."""
        records = getattr(self.choices, "queryset", None)
        if not self.is_required or records is None or records.query.is_empty():
            return ""
        try:
            where = list_link(records.model)
        except NoReverseMatch:
            return ""
        return format_html(
            '<p class="help">{} <a href="{}">{}</a></p>', _("Nothing to choose from yet. See:"), where.url, where.label
        )


class RecordTicks(forms.CheckboxSelectMultiple):
    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> Any:
        attributes = self.build_attrs(self.attrs, attrs)
        group = attributes.pop("id", name)
        box, prefix = format_html('<input type="checkbox" name="{}"{}', name, flatatt(attributes)), escape(group)
        ticks = (
            f'<div><label for="{prefix}_{index}">'
            f'{box} value="{key}" id="{prefix}_{index}"{" checked" * is_chosen}> {label}</label></div>'
            for index, (key, is_chosen, label) in enumerate(_options(self, value))
        )
        return format_html('<div id="{}">{}</div>', group, mark_safe("\n".join(ticks)))
