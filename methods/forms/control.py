from dataclasses import replace
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from common.display import say
from common.forms.base import Form, RecordForm
from common.forms.fields import DateField, DateTimeField, MomentField, NumberField
from common.forms.series import READING_OPTIONS, PastedForm, has_pasted, pasted_series
from labs.models import ReferenceMaterial
from labs.views.importing import ImportForm
from methods.calc.control import DEFAULT_EFFECTS, RANGE_RULES, RULES, rule_name, rule_text
from methods.forms.fields import VariablesField
from methods.forms.verifications import MeasuringForm
from methods.models import ControlChart, ControlPeriod
from methods.services.control import charts

Source = ControlPeriod.Source
EFFECTS = {"out": _("Out of control"), "warn": _("Warning"), "off": _("Not used")}
RULE = "rule_"
_TYPED = ("center", "warning_low", "warning_high", "action_low", "action_high")
_FIELDS_OF = {
    Source.BASELINE: ("since", "until", "values", "file", *READING_OPTIONS),
    Source.REFERENCE: ("level", "limit", "variables"),
    Source.TYPED: (*_TYPED, "sigma"),
    Source.KEPT: (),
}


class ChartForm(RecordForm):
    class Meta(RecordForm.Meta):
        model = ControlChart
        fields: tuple[str, ...] = ("material", "interval_days", "code")


class WholeChartForm(ChartForm):
    class Meta(ChartForm.Meta):
        fields = ("material", "kind", "interval_days", "code", "is_reference")


class NewChartForm(MeasuringForm):
    rows = (("procedure", "instrument"), ("measurand", "matrix"), ("kind", "interval_days"))
    folded = ("code", "is_reference")

    def shape(self) -> None:
        super().shape()
        self.fields.pop("variables", None)
        self.fields.update(WholeChartForm().fields)
        self.fields["code"].required = False


class PeriodForm(PastedForm):
    """Shows the fields of the chosen source of limits."""

    source = forms.ChoiceField(label=_("Limits"), choices=Source, initial=Source.BASELINE)
    since = DateField(label=_("This chart's values from"), required=False)
    until = DateField(label=_("Until"), required=False)
    level = NumberField(label=_("Reference value"))
    limit = forms.ChoiceField(label=_("Standard deviation"), choices=[("r", _("From r")), ("R", _("From R"))])
    variables = VariablesField()
    center = NumberField(label=_("Centre"))
    warning_low = NumberField(label=_("Lower warning limit"), required=False)
    warning_high = NumberField(label=_("Upper warning limit"), required=False)
    action_low = NumberField(label=_("Lower action limit"))
    action_high = NumberField(label=_("Upper action limit"))
    sigma = NumberField(label=_("Repeatability standard deviation"))
    lot = forms.CharField(label=_("Lot"), max_length=100, required=False)
    reference_material = forms.ModelChoiceField(
        ReferenceMaterial.objects.none(), label=_("Reference material"), required=False
    )
    starts_at = DateTimeField(label=_("In effect from"))
    reason = forms.CharField(label=_("Reason for the new period"), max_length=2000)

    field_order = ["source", "since", "until", "values", "file"]
    rows: Any = (
        ("since", "until"),
        ("level", "limit"),
        _TYPED[1:3],
        _TYPED[3:],
        ("lot", "reference_material"),
        READING_OPTIONS,
    )
    reshaping = ("source",)
    folded_label = _("Rules and further details")

    def shape(self) -> None:
        super().shape()
        chart, last = self.subject, self.subject.periods.last()
        self.fields["values"].label, self.fields["values"].widget.attrs["rows"] = _("Or paste a baseline"), 5
        self.set_unit(chart.unit, "level", "sigma", *_TYPED)
        self.now_if_empty("starts_at")
        wanted = _FIELDS_OF.get((self.data if self.is_bound else self.initial).get("source") or Source.BASELINE, ())
        unwanted = {name for names in _FIELDS_OF.values() for name in names if name not in wanted}
        unwanted.update((*_TYPED, "limit") if chart.of_ranges else ("sigma",))
        if not any(each.variables for each in chart.measurand.precision()):
            unwanted.add("variables")
        if last is None:
            unwanted.add("reason")
            self.fields["source"].choices = [each for each in Source.choices if each[0] != Source.KEPT]  # type: ignore[attr-defined]
        if not chart.values.exists():
            unwanted.update(("since", "until", *(() if last else ("starts_at",))))
            self.fields["values"].label = _("Baseline")
        for name in unwanted:
            del self.fields[name]
        self._add_rules(RANGE_RULES if chart.of_ranges else RULES, last.rules if last else DEFAULT_EFFECTS)

    def _add_rules(self, offered: Any, effects: dict[str, str]) -> None:
        names = [RULE + rule for rule in offered]
        for name, rule in zip(names, offered, strict=True):
            self.fields[name] = forms.ChoiceField(
                label=say(rule_name(rule)),
                choices=EFFECTS,
                initial=effects.get(rule, "off"),
                help_text=say(rule_text(rule)),
            )
        self.folded = (*names, *READING_OPTIONS)
        self.rows = (*self.rows, *(names[start : start + 2] for start in range(0, len(names), 2)))


def proposal_from(chart: ControlChart, data: dict[str, Any]) -> charts.Proposal | None:
    """Take the limits out of the form's data. None while a figure is missing."""
    source = data.pop("source")
    if source == Source.BASELINE:
        days = {name: data.pop(name, None) for name in ("since", "until")}
        if not has_pasted(data):
            for name in ("values", "file", *READING_OPTIONS):
                del data[name]
            return charts.limits_from_baseline(chart, **days) if chart.values.exists() else None
        series, _file = pasted_series(data, unit=chart.unit, width=2 if chart.of_ranges else 1)
        proposal = charts.limits_from_baseline(chart, values=series.values, **days)
        return replace(proposal, notices=(*series.notes, *proposal.notices))
    given = {name: data.pop(name) for name in _FIELDS_OF.get(source, ()) if name in data}
    if any(value is None for name, value in given.items() if name not in ("variables", "warning_low", "warning_high")):
        return None
    if source == Source.REFERENCE:
        return charts.limits_from_standard(chart, limit=given.pop("limit", "r"), **given)
    return charts.limits_as_typed(chart, **given) if source == Source.TYPED else charts.limits_as_before(chart)


class ValueForm(Form):
    """One chart's row on the page of today's values. `subject` is the chart."""

    value = NumberField(label=_("Value"))
    second = NumberField(label=_("Second value"))
    measured_at = MomentField(label=_("Measured at"), required=False)
    operator = forms.CharField(label=_("Operator"), max_length=200, required=False)
    note = forms.CharField(label=_("Note"), max_length=2000, required=False)
    rerun = forms.BooleanField(label=_("This is the rerun"), required=False)
    confirmed = forms.BooleanField(label=_("The value is right as typed"), required=False)

    def shape(self) -> None:
        chart = self.subject
        self.set_unit(chart.unit, "value", "second")
        if not chart.of_ranges:
            del self.fields["second"]
        for name in {"value", "second", "note"} & set(self.fields):
            self.fields[name].widget.attrs["aria-label"] = f"{chart.code}: {self.fields[name].label}"
        self.fields["note"].widget.attrs["placeholder"] = _("What was looked at before the rerun")


class SessionForm(Form):
    """What all of today's values share."""

    measured_at = MomentField(label=_("Measured at"), required=False, help_text=_("Empty means now."))
    operator = forms.CharField(label=_("Operator"), max_length=200, required=False, help_text=_("Empty means you."))

    rows = (("measured_at", "operator"),)


class DaysForm(Form):
    since = DateField(label=_("From"), required=False)
    until = DateField(label=_("Until"), required=False)


class ValueImportForm(ImportForm):
    chart = forms.ModelChoiceField(
        ControlChart.objects.none(), label=_("Control chart"), required=False, empty_label=_("As named in each row")
    )
    confirmed = forms.BooleanField(
        label=_("Values more than 10 s from the centre are right as they stand"), required=False
    )

    field_order = ["chart"]

    def shape(self) -> None:
        super().shape()
        self.offer("chart", ControlChart.objects.visible_to(self.actor).filter(retired_at=None))
