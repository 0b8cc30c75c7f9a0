import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _
from rest_framework import serializers

from common.api.fields import Number, Strict, Text
from common.charts import axis_label
from common.errors import Invalid
from common.formatting import round_places
from common.messages import Joined, Message
from methods.calc.series import shown, told_apart
from methods.calc.validation.samples import MOST_RESULTS
from methods.calc.validation.screening import Screened, Screening, screen
from methods.charts.designs import screening_chart
from methods.experiments.base import Kind, Outcome
from methods.experiments.pasting import ResultsForm, lines, lines_field

_ALPHA = "0.05"
_REMOVAL = re.compile(r"([0-9]{1,6})\s*[:\t]\s*(\S.*)")


class ScreeningForm(ResultsForm):
    alpha = forms.ChoiceField(
        label=_("Significance level α"),
        choices=[("0.10", "10 %"), (_ALPHA, "5 %"), ("0.01", "1 %")],
        initial=_ALPHA,
    )
    removed = lines_field(
        _("Results to remove"),
        _("One a line: the result's number, a colon and the reason, as in “7: vial leaked”."),
        required=False,
    )

    def inputs(self, data: Mapping[str, Any]) -> dict[str, Any] | None:
        if not (values := self.series(data)):
            return None
        removed = [_removal(line) for line in lines(data.get("removed"))]
        return {"values": values, "alpha": data.get("alpha") or _ALPHA, **({"removed": removed} if removed else {})}


def _removal(line: str) -> dict[str, str]:
    if not (match := _REMOVAL.fullmatch(line)):
        message = Message("“%(text)s”: write the result's number, a colon and the reason.", text=line[:50])
        raise Invalid(message, field="removed")
    return {"position": match[1], "reason": match[2]}


class RemovedResultSerializer(Strict):
    position = serializers.IntegerField(help_text="Counted from 1.")
    reason = Text(max_length=2000)


class ScreeningInputsSerializer(Strict):
    values = serializers.ListField(child=Number(), max_length=MOST_RESULTS)
    alpha = Number(required=False, help_text="Two-sided, from 0.001 to 0.1. The default is 0.05.")
    removed = RemovedResultSerializer(many=True, required=False)


def calculate(
    values: list[Decimal], alpha: Decimal = Decimal(_ALPHA), removed: Sequence[dict[str, Any]] = ()
) -> Screening:
    return screen(values, alpha, [(each["position"], each["reason"]) for each in removed])


def _tests(found: Screened) -> list[list[Any]]:
    rows: list[list[Any]] = []
    for name, test in (("Grubbs", found.grubbs), ("Dixon", found.dixon), ("Nalimov", found.nalimov)):
        if test:
            verdict = Message("outlier") if test.outlier else Message("no outlier")
            rows.append([name, str(test.position), *told_apart(test.statistic, test.critical), verdict])
    p = round_places(found.shapiro_p, 4)
    chance = Joined(" ", "p =", p) if p else Joined(" ", "p <", Decimal("0.0001"))
    verdict = Message("compatible with a normal distribution") if found.normal else Message("not normally distributed")
    return [*rows, ["Shapiro–Wilk", "", shown(found.shapiro_w), "", Joined("", verdict, " (", chance, ")")]]


class OutliersAndNormality(Kind):
    name = "screening"
    title = _("Outliers and normality")
    intro = _(
        "The tests of Grubbs, Dixon, Nalimov and Shapiro–Wilk on a series. Only you remove a value, with a reason."
    )
    form_class = ScreeningForm
    reads = ScreeningInputsSerializer

    def evaluate(self, inputs: Mapping[str, Any], unit: str) -> Outcome:
        given = self.reads().read(inputs)
        result, values = calculate(**given), given["values"]
        reasons = {each["position"]: each["reason"] for each in given.get("removed", ())}
        before, left = result.before, result.after or result.before
        figures = {"mean": left.mean, "s": left.s}
        stages = [(Message("All results"), before)]
        columns = [_("Result number"), axis_label(_("Result"), unit)]
        raw = [[str(at), value] for at, value in enumerate(values, 1)]
        if reasons:
            figures |= {"mean_before": before.mean, "s_before": before.s}
            stages.append((Message("After the removal"), left))
            columns.append(_("Reason for removal"))
            raw = [[*row, reasons.get(at, "")] for at, row in enumerate(raw, 1)]
        summary = [[name, str(each.n), shown(each.mean, each.s), shown(each.s)] for name, each in stages]
        header = [_("Test"), _("Result number"), _("Test statistic"), _("Critical value"), _("Verdict")]
        return Outcome(
            finding=result.finding(unit),
            passed=result.passed,
            figures=figures,
            notices=result.warnings,
            tables=[
                (_("Results"), columns, raw),
                (_("Summary"), [_("Series"), "n", axis_label(_("Mean"), unit), axis_label("s", unit)], summary),
                *((Message("Tests: %(series)s", series=name), header, _tests(each)) for name, each in stages),
            ],
            charts=lambda: [screening_chart(values, reasons.keys(), left, unit)],
        )

    def template_rows(self) -> list[list[Any]]:
        example = ("10.1", "10.3", "9.9", "10.0", "10.2", "9.8", "11.6", "10.1")
        return [["value"], *([Decimal(x)] for x in example)]


KIND = OutliersAndNormality()
