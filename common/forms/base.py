"""Forms only read what was typed. The rules are the services', whose refusals come back here."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db import models
from django.utils.functional import lazy
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from common.display import capitalised, say
from common.errors import Fault, Refusal
from common.fields import ExactDecimalField
from common.forms.choices import RecordSelect
from common.forms.fields import DateField, DateTimeField, NumberField, RecordsField


def fault_text(fault: Fault, *, with_row: bool = True) -> str:
    text = say(fault.message)
    return (
        text
        if fault.row is None or fault.names_its_row or not with_row
        else _("Row %(row)s: %(fault)s") % {"row": fault.row, "fault": text}
    )


class _ActorForm(forms.BaseForm):
    """`rows` sets fields side by side, `folded` hides rare ones, and a change of `reshaping` rebuilds the form."""

    rows: Sequence[Sequence[str]] = ()
    folded: Sequence[str] = ()
    reshaping: Sequence[str] = ()

    def __init__(self, *args: Any, actor: Any = None, subject: Any = None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.label_suffix = ""
        self.actor, self.subject = actor, subject
        self.linked_faults: list[Fault] = []
        for field in self.fields.values():
            if isinstance(field, forms.ModelChoiceField) and field.queryset is not None:
                if type(field.widget) is forms.Select:
                    field.widget = RecordSelect(field.widget.attrs)
                    field.widget.is_required = field.required
                field.queryset = field.queryset.model._default_manager.visible_to(actor)
        self.shape()
        for field in self.fields.values():
            if isinstance(field, forms.FileField):
                # The server cannot fill a file field in again, so the browser keeps it.
                field.widget.attrs["hx-preserve"] = "true"
        for name in self.reshaping:
            if name in self.fields:
                self.fields[name].widget.attrs |= {
                    "hx-post": "",
                    "hx-vals": '{"live": "form"}',
                    "hx-target": "closest form",
                    "hx-swap": "outerHTML",
                }

    def shape(self) -> None:
        """Fit the fields to the actor, the subject and what has been chosen so far."""

    def offer(self, name: str, choices: models.QuerySet) -> Any:
        """Limit a choice to these records, and give the one that is chosen. A lone one is."""
        field: Any = self.fields[name]
        field.queryset = choices
        raw = self.data.get(self.add_prefix(name)) if self.is_bound else self.initial.get(name)
        with suppress(ValidationError):
            if chosen := field.to_python(raw):
                return chosen
        if field.required and len(lone := choices[:2]) == 1:
            self.initial[name] = lone[0].pk
            field.empty_label = None
            return lone[0]
        return None

    def choose_among(self, name: str, labels: dict[str, str]) -> str | None:
        """Ask only where there is a choice. Gives what is chosen."""
        if len(labels) < 2:
            del self.fields[name]
            return next(iter(labels), None)
        self.fields[name].choices = [("", "---------"), *labels.items()]  # type: ignore[attr-defined]
        return (self.data if self.is_bound else self.initial).get(name)

    def now_if_empty(self, name: str) -> None:
        self.fields[name].required = False
        self.fields[name].help_text = _("Date and time. Empty means now.")

    def set_unit(self, unit: str, *names: str) -> None:
        for name in names:
            self.fields[name].unit = unit  # type: ignore[attr-defined]

    def add_refusal(self, refusal: Refusal) -> None:
        for fault in refusal.faults:
            field = self.fields.get(fault.field or "")
            if fault.link:
                self.linked_faults.append(fault)
            else:
                self.add_error(fault.field if field and not field.widget.is_hidden else None, fault_text(fault))

    def _lines(self, *, folded: bool) -> Iterator[list[forms.BoundField]]:
        placed = {name for name, field in self.fields.items() if getattr(field, "in_grid", False)}
        for field in self.visible_fields():
            if field.name not in placed and (field.name in self.folded) == folded:
                row = next((row for row in self.rows if field.name in row), [field.name])
                placed.update(row)
                yield [self[name] for name in row if name in self.fields and not self[name].is_hidden]

    def lines(self) -> list[list[forms.BoundField]]:
        return list(self._lines(folded=False))

    def folded_lines(self) -> list[list[forms.BoundField]]:
        return list(self._lines(folded=True))

    def is_unfolded(self) -> bool:
        """Open, if a folded field has an error or differs from its default."""
        folded = [field for line in self.folded_lines() for field in line]
        return any(field.errors or str(field.value() or "") != str(field.field.initial or "") for field in folded)


class Form(_ActorForm, forms.Form):
    pass


def _form_field(field: models.Field, **options: Any) -> forms.Field | None:
    # This runs on import, before the reader's language is known.
    options.setdefault("label", lazy(capitalised, str)(field.verbose_name))
    for kind, form_class in (
        (ExactDecimalField, NumberField),
        (models.DateTimeField, DateTimeField),
        (models.DateField, DateField),
    ):
        if isinstance(field, kind):
            return field.formfield(form_class=form_class, show_hidden_initial=False, **options)
    if isinstance(field, models.TextField):
        options.setdefault("widget", forms.Textarea({"rows": 3}))
    if isinstance(field, models.ManyToManyField):
        options.setdefault("form_class", RecordsField)
    return field.formfield(**options)


class RecordForm(_ActorForm, forms.ModelForm):
    """Takes its fields from a model, but leaves the record alone: a service validates and writes it."""

    class Meta:
        formfield_callback = _form_field

    def _post_clean(self) -> None:
        pass


class ReasonForm(Form):
    reason = forms.CharField(label=gettext_lazy("Reason"), max_length=2000, widget=forms.Textarea({"rows": 3}))
