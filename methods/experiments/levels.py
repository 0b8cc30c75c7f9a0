from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext_lazy as _
from rest_framework import serializers

from common.api.fields import Number, Strict
from common.charts import axis_label
from common.forms.fields import NumberField
from common.messages import Joined, Message
from common.tables import Field
from methods.calc.series import shown
from methods.calc.validation.levels import Level, Levels, limit_from_precision
from methods.calc.validation.samples import MOST_RESULTS
from methods.charts.designs import rsd_chart
from methods.experiments.base import Kind, Outcome
from methods.experiments.pasting import ResultsForm, numbers_given, text

LEVEL = Field("level", "number", True, ("concentration", "Konzentration", "Gehalt", "Stufe"))
COLUMNS = (LEVEL, Field("value", "number", True))


class LevelsForm(ResultsForm):
    specification_limit = NumberField(label=_("Specification limit"), required=False)

    hint = _("A row for each result, with two columns: first the level, then the result.")

    def inputs(self, data: Mapping[str, Any]) -> dict[str, Any] | None:
        if not (rows := self.table(data, COLUMNS, replicates=True)):
            return None
        grouped: dict[Decimal, list[str]] = {}
        for row in rows:
            grouped.setdefault(row["level"], []).append(text(row["value"]))
        levels = [{"level": text(level), "values": values} for level, values in grouped.items()]
        return {"levels": levels, **numbers_given(data, "specification_limit")}


class ResultsAtLevelSerializer(Strict):
    level = Number()
    values = serializers.ListField(child=Number(), max_length=MOST_RESULTS)


class LevelsInputsSerializer(Strict):
    levels = ResultsAtLevelSerializer(many=True)
    specification_limit = Number(required=False)


def calculate(levels: list[dict[str, Any]], specification_limit: Decimal | None = None) -> Levels:
    return limit_from_precision([(each["level"], each["values"]) for each in levels], specification_limit)


def _summary(each: Level) -> list[Any]:
    verdict = Message("yes") if each.meets else Message("no")
    return [each.level, str(each.n), shown(each.mean, each.s), shown(each.s), each.printed_rsd or "–", verdict]


class PrecisionByLevel(Kind):
    name = "levels"
    title = _("Quantification limit from precision")
    intro = _(
        "Measure several low levels repeatedly. The limit is the lowest from which the results are precise enough."
    )
    form_class = LevelsForm
    reads = LevelsInputsSerializer

    def evaluate(self, inputs: Mapping[str, Any], unit: str) -> Outcome:
        result = calculate(**self.reads().read(inputs))
        level, mean, s, results = (axis_label(name, unit) for name in (_("Level"), _("Mean"), "s", _("Results")))
        header = [level, "n", mean, s, axis_label(_("RSD"), "%"), _("Precise enough")]
        limit = result.quantification_limit
        return Outcome(
            finding=result.finding(unit),
            passed=result.passed,
            figures={} if limit is None else {"quantification_limit": limit},
            notices=result.warnings,
            tables=[
                (_("Results"), [level, results], [[each.level, Joined("; ", *each.values)] for each in result.levels]),
                (_("Precision by level"), header, [_summary(each) for each in result.levels]),
            ],
            charts=lambda: [rsd_chart(result, unit)],
        )

    def template_rows(self) -> list[list[Any]]:
        example = {
            "0.01": "0.006 0.014 0.009 0.015 0.007 0.011",
            "0.02": "0.017 0.023 0.019 0.024 0.016 0.021",
            "0.05": "0.047 0.053 0.049 0.054 0.046 0.051",
        }
        rows = ([Decimal(level), Decimal(x)] for level, values in example.items() for x in values.split())
        return [["level", "value"], *rows]


KIND = PrecisionByLevel()
