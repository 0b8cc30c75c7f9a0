from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext_lazy as _
from rest_framework import serializers

from common.api.fields import Number, Strict
from common.charts import axis_label
from common.tables import Field
from methods.calc.validation.detection import Count, Detection, judge_detection
from methods.experiments.base import Kind, Outcome
from methods.experiments.levels import LEVEL
from methods.experiments.pasting import ResultsForm, text

COLUMNS = (
    LEVEL,
    Field("tested", "integer", True, ("n", "geprüft", "getestet", "Anzahl")),
    Field("positive", "integer", True, ("positiv",)),
)


class DetectionForm(ResultsForm):
    hint = _("A row for each level, with three columns: level, samples tested, samples positive. Blanks are level 0.")

    def inputs(self, data: Mapping[str, Any]) -> dict[str, Any] | None:
        rows = self.table(data, COLUMNS)
        return {"levels": [{each.name: text(row[each.name]) for each in COLUMNS} for row in rows]} if rows else None


class CountAtLevelSerializer(Strict):
    level = Number(help_text="0 for the blanks.")
    tested = serializers.IntegerField()
    positive = serializers.IntegerField()


class DetectionInputsSerializer(Strict):
    levels = CountAtLevelSerializer(many=True)


def calculate(levels: list[dict[str, Any]]) -> Detection:
    return judge_detection([Count(**each) for each in levels])


class YesNoTest(Kind):
    name = "detection"
    title = _("Yes/no test on spiked samples")
    intro = _("Test blanks and spiked samples. The decision limit is the lowest level from which all read positive.")
    form_class = DetectionForm
    reads = DetectionInputsSerializer

    def evaluate(self, inputs: Mapping[str, Any], unit: str) -> Outcome:
        result = calculate(**self.reads().read(inputs))
        figures = {"decision_limit": result.decision_limit, "blank_count": Decimal(result.blank_count)}
        header = [axis_label(_("Level"), unit), _("Samples tested"), _("Samples positive")]
        rows = [[each.level, Decimal(each.tested), Decimal(each.positive)] for each in result.levels]
        return Outcome(
            finding=result.finding(unit),
            passed=result.passed,
            figures={name: value for name, value in figures.items() if value},
            notices=result.warnings,
            tables=[(_("Results"), header, rows)],
        )

    def template_rows(self) -> list[list[Any]]:
        example = ("0 20 0", "0.5 10 4", "1 10 9", "2 10 10", "5 10 10")
        return [["level", "tested", "positive"], *([Decimal(x) for x in row.split()] for row in example)]


KIND = YesNoTest()
