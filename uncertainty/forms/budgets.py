"""The budget editor: a row for each name in the model."""

import re
import secrets
from dataclasses import replace
from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from common.display import language, say
from common.errors import Refusal
from common.formatting import decimal_mark
from common.forms.base import Form
from common.forms.fields import NumberField, ParsedField
from common.numbers import parse_number
from common.tables import Options, Source, read_series
from uncertainty.budget_presenters import KIND_LABELS
from uncertainty.calc.budget import MAX_INPUTS, MAX_TRIALS, Budget, Input, model_names
from uncertainty.estimate_presenters import INTERVALS, MODES
from uncertainty.forms.estimates import WithValidity

COLUMNS = {
    "kind": _("Given as"),
    "value": _("Value or readings"),
    "amount": _("u, U or a"),
    "parameter": _("k or β"),
    "dof": "ν",
    "unit": _("Unit"),
    "source": _("Source"),
    "group": _("Group"),
}
_PAIR = ("first", "second", "r")


class ValuesField(ParsedField):
    """One value, or readings separated by semicolons or pasted from a spreadsheet."""

    def parse(self, text: str) -> tuple[Any, ...]:
        mark = decimal_mark(language())
        if len(text.split()) == 1 and ";" not in text:
            return (parse_number(text, mark=mark),)
        return read_series(Source(text), options=Options(typed_mark=mark)).values


def _cell(name: str, column: str) -> str:
    return f"inputs.{name}.{column}"


class BudgetForm(Form):
    model = forms.CharField(
        label=_("Model"),
        max_length=2000,
        widget=forms.Textarea({"rows": 1, "class": "formula", "spellcheck": "false"}),
        help_text=_("The result as a formula of its inputs, such as (m2 - m0) / V. A row appears for each name."),
    )
    coverage = forms.ChoiceField(
        label=_("Coverage factor"),
        choices=[("k", _("The k given here")), ("0.95", _("For 95 %, from the effective ν"))],
    )
    k = NumberField(label="k", required=False)
    trials = forms.TypedChoiceField(
        label="Monte Carlo",
        required=False,
        coerce=int,
        empty_value=None,
        choices=[
            ("", _("Not used")),
            (10**5, _("10⁵ trials")),
            (10**6, _("10⁶ trials")),
            (MAX_TRIALS, _("10⁷ trials")),
        ],
    )
    seed = forms.IntegerField(label=_("Seed"), min_value=0, max_value=2**53, initial=lambda: secrets.randbelow(10**6))

    rows: Any = (("coverage", "k", "trials", "seed"),)

    def shape(self) -> None:
        super().shape()
        self.fields["k"].initial, self.fields["k"].alternative = self.actor.lab.k, True  # type: ignore[attr-defined]
        self.fields["model"].in_grid = True  # type: ignore[attr-defined]
        self.fields["model"].widget.attrs |= {"hx-trigger": "input delay:400ms"} | self.renewing_inputs()
        typed = self.data if self.is_bound else self.initial
        self.names, self.unused = self._names(typed)
        for name in (*self.names, *self.unused):
            self._add_input(name)
        filled = [int(key.split(".")[1]) for key in typed if re.fullmatch(r"pair\.\d{1,3}\.first", key) and typed[key]]
        self.pairs = range(max(filled, default=-1) + 2) if len(self.names) > 1 else range(0)
        for row in self.pairs:
            self._add_pair(row)

    def renewing_inputs(self) -> dict[str, str]:
        return {
            "hx-post": "",
            "hx-vals": '{"live": "form"}',
            "hx-select": "#inputs",
            "hx-target": "#inputs",
            "hx-swap": "outerHTML",
        }

    def _names(self, typed: Any) -> tuple[list[str], list[str]]:
        """Those in the model, and those that are not, or not while it is half typed, but have entries to keep."""
        known = [key.split(".")[1] for key in typed if re.fullmatch(r"inputs\.\w+\.kind", key)][:MAX_INPUTS]
        try:
            names = model_names(str(typed.get("model", "")))[:MAX_INPUTS]
        except Refusal:
            return known, []
        return names, [name for name in known if name not in names and typed.get(_cell(name, "value"))]

    def _add(self, key: str, field: Any, label: str) -> None:
        field.required, field.in_grid, field.label = False, True, label
        field.widget.attrs["aria-label"] = label
        self.fields[key] = field

    def _add_input(self, name: str) -> None:
        for column, label in COLUMNS.items():
            field: forms.Field = forms.CharField(max_length=30 if column == "unit" else 200)
            if column == "kind":
                field = forms.ChoiceField(choices=KIND_LABELS)
            elif column in ("value", "amount", "parameter", "dof"):
                field = ValuesField() if column == "value" else NumberField()
            self._add(_cell(name, column), field, f"{name}: {label}")

    def _add_pair(self, row: int) -> None:
        for part in _PAIR:
            field = (
                NumberField() if part == "r" else forms.ChoiceField(choices=[("", "–"), *((n, n) for n in self.names)])
            )
            if part == "first":
                field.widget.attrs |= self.renewing_inputs()
            self._add(
                f"pair.{row}.{part}", field, f"{_('Correlation')} {row + 1}: {part if part == 'r' else _('Input')}"
            )

    def columns(self) -> dict[str, Any]:
        return COLUMNS

    def grid(self) -> list[tuple[str, bool, list[forms.BoundField]]]:
        return [
            (name, name in self.names, [self[_cell(name, each)] for each in COLUMNS])
            for name in (*self.names, *self.unused)
        ]

    def pair_rows(self) -> list[list[forms.BoundField]]:
        return [[self[f"pair.{row}.{part}"] for part in _PAIR] for row in self.pairs]

    def has_pairs(self) -> bool:
        return len(self.pairs) > 1

    def _input(self, name: str, cells: dict[str, Any]) -> Input | None:
        kind, values = cells.pop("kind") or "u", cells.pop("value") or ()
        if kind == "readings":
            return Input(name=name, kind=kind, readings=values, **cells) if values else None
        if len(values) > 1:
            self.add_error(_cell(name, "value"), _("Several values are readings: choose that under “Given as”."))
        return Input(name=name, kind=kind, value=values[0], **cells) if values and cells["amount"] is not None else None

    def clean(self) -> dict[str, Any]:
        """`budget` is None, and `missing` names the inputs, while any lacks a figure."""
        data = self.cleaned_data
        cells = {
            name: {each: data.pop(_cell(name, each), None) for each in COLUMNS} for name in (*self.names, *self.unused)
        }
        pairs = [tuple(data.pop(f"pair.{row}.{part}", None) for part in _PAIR) for row in self.pairs]
        model, k, coverage = data.pop("model", ""), data.pop("k", None), data.pop("coverage", "k")
        for row, (first, second, r) in enumerate(pairs):
            if (first or second or r is not None) and not (first and second and r is not None):
                self.add_error(f"pair.{row}.r", _("A correlation needs two inputs and r."))
        budget, missing = None, []
        try:
            if model and not self.errors:
                model_names(model)
                inputs = {name: self._input(name, cells[name]) for name in self.names}
                missing = [name for name, each in inputs.items() if each is None]
                factor = {"k": k} if coverage in ("k", "") else {"coverage": Decimal(coverage)}
                if not missing:
                    budget = Budget(
                        model, tuple(filter(None, inputs.values())), tuple(pair for pair in pairs if pair[0]), **factor
                    )
        except Refusal as refusal:
            self.add_refusal(refusal)
        return data | {"budget": budget, "missing": missing}

    def add_refusal(self, refusal: Refusal) -> None:
        refusal.faults = [replace(f, field=f.field and f.field.replace(".readings", ".value")) for f in refusal.faults]
        super().add_refusal(refusal)


class FreeBudgetForm(BudgetForm):
    name = forms.CharField(label=_("Measurand"), max_length=150, required=False)
    unit = forms.CharField(label=_("Unit"), max_length=30, required=False)

    rows = (*BudgetForm.rows, ("name", "unit"))


class BudgetEstimateForm(BudgetForm, WithValidity):
    mode = forms.ChoiceField(
        label=_("Over the range"), choices=[(name, MODES[name]) for name in ("absolute", "relative", "model")]
    )
    interval = forms.ChoiceField(label=_("Interval"), choices=INTERVALS)

    field_order = ["coverage", "k", "trials", "seed", "measurand", "mode", "interval", "matrices", "low", "high"]
    rows = (*BudgetForm.rows, ("measurand", "mode", "interval"), ("matrices", "low", "high", "rounding"))


def budget_initial(budget: Budget) -> dict[str, Any]:
    initial: dict[str, Any] = {"model": budget.model, "k": budget.k, "coverage": "0.95" if budget.coverage else "k"}
    for each in budget.inputs:
        initial |= {_cell(each.name, column): getattr(each, column) for column in COLUMNS}
        initial[_cell(each.name, "value")] = "; ".join(map(say, each.readings or [each.value]))
    for row, pair in enumerate(budget.correlations):
        initial |= {f"pair.{row}.{part}": value for part, value in zip(_PAIR, pair, strict=True)}
    return initial
