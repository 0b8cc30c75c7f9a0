from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _
from rest_framework import serializers

from common.api.fields import Number, Strict, Text
from common.charts import axis_label
from common.forms.fields import NumberField
from common.messages import Message
from methods.calc.series import told_apart
from methods.calc.validation.robustness import Effect, judge_robustness
from methods.calc.validation.samples import MOST_RESULTS
from methods.charts.designs import effects_chart
from methods.experiments.base import Kind, Outcome
from methods.experiments.pasting import ResultsForm, lines, lines_field, numbers_given

_MOST_DOF = 100_000
_DESIGNS = {"youden": _("Youden plan"), "plackett_burman": _("Plackett–Burman plan")}


class RobustnessForm(ResultsForm):
    factors = lines_field(_("Factors"), _("One a line, up to 11, each with its settings for + and −: pH 4 / 5."))
    s = NumberField(label=_("Standard deviation of the method"), required=False, help_text=_("Needed with results."))
    dof = forms.IntegerField(
        label=_("Degrees of freedom"),
        required=False,
        min_value=1,
        max_value=_MOST_DOF,
        help_text=_("The number of results behind that standard deviation, less one."),
    )

    hint = _("One a line, in the order of the plan's runs. Leave this empty to get the plan.")
    field_order = ["factors"]
    rows = (("s", "dof"),)

    def inputs(self, data: Mapping[str, Any]) -> dict[str, Any] | None:
        if not (factors := lines(data.get("factors"))):
            return None
        results = self.series(data)
        return {"factors": factors, **({"results": results} if results else {}), **numbers_given(data, "s", "dof")}


class RobustnessInputsSerializer(Strict):
    factors = serializers.ListField(child=Text(max_length=100), help_text="Up to 7 take 8 runs, up to 11 take 12.")
    results = serializers.ListField(
        child=Number(), required=False, max_length=MOST_RESULTS, help_text="In run order. Leave out to get the plan."
    )
    s = Number(required=False, help_text="The method's standard deviation. Needed with results.")
    dof = serializers.IntegerField(required=False, max_value=_MOST_DOF, help_text="The degrees of freedom of `s`.")


def _effect_row(each: Effect, limit: Decimal) -> list[Any]:
    size = told_apart(each.effect.copy_abs(), limit)[0]
    return [each.factor, size.copy_sign(each.effect), Message("yes") if each.matters else Message("no")]


class Robustness(Kind):
    name = "robustness"
    title = _("Robustness")
    intro = _("Name the factors to get a plan of 8 or 12 runs. Its results show which factors matter.")
    form_class = RobustnessForm
    reads = RobustnessInputsSerializer

    def evaluate(self, inputs: Mapping[str, Any], unit: str) -> Outcome:
        given = self.reads().read(inputs)
        result = judge_robustness(**given)
        title, header = _DESIGNS[result.design], [_("Run"), *given["factors"]]
        plan = [[str(at), *("+" if sign > 0 else "−" for sign in run)] for at, run in enumerate(result.plan, 1)]
        limit = result.limit
        if limit is None or result.largest_effect is None:
            return Outcome(finding=result.finding(unit), tables=[(title, header, plan)])
        measured = [[*run, value] for run, value in zip(plan, given["results"], strict=True)]
        effects = [_effect_row(each, limit) for each in result.effects]
        return Outcome(
            finding=result.finding(unit),
            passed=result.passed,
            figures={"largest_effect": result.largest_effect},
            notices=result.warnings,
            steps=result.working(unit),
            tables=[
                (title, [*header, axis_label(_("Result"), unit)], measured),
                (_("Effects"), [_("Factor"), axis_label(_("Effect"), unit), _("Matters")], effects),
            ],
            charts=lambda: [effects_chart(result.effects, limit, unit)],
        )

    def template_rows(self) -> list[list[Any]]:
        example = ("1.02", "0.99", "1.01", "1.03", "0.98", "1.00", "1.01", "0.97")
        return [["value"], *([Decimal(x)] for x in example)]


KIND = Robustness()
