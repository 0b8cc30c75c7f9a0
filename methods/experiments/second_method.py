from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext_lazy as _
from rest_framework import serializers

from common.api.fields import Number, Strict
from common.charts import axis_label
from common.tables import Field
from methods.calc.validation.samples import MOST_RESULTS
from methods.calc.validation.second_method import compare_methods
from methods.charts.designs import differences_chart
from methods.experiments.base import Kind, Outcome
from methods.experiments.pasting import ResultsForm, text

COLUMNS = (
    Field("own", "number", True, ("own method", "eigenes Verfahren", "eigene Methode", "eigen")),
    Field("reference", "number", True, ("second method", "zweites Verfahren", "Referenz", "Referenzverfahren")),
)


class SecondMethodForm(ResultsForm):
    hint = _("A row for each sample, with two columns: first your own method, then the second one.")

    def inputs(self, data: Mapping[str, Any]) -> dict[str, Any] | None:
        rows = self.table(data, COLUMNS)
        return {column.name: [text(row[column.name]) for row in rows] for column in COLUMNS} if rows else None


class SecondMethodInputsSerializer(Strict):
    own = serializers.ListField(child=Number(), max_length=MOST_RESULTS, help_text="One result for each sample.")
    reference = serializers.ListField(child=Number(), max_length=MOST_RESULTS, help_text="In the same order.")


class SecondMethod(Kind):
    name = "second_method"
    title = _("Comparison with a second method")
    intro = _("Measure the same samples by both methods. A paired t-test tells whether they differ.")
    form_class = SecondMethodForm
    reads = SecondMethodInputsSerializer

    def evaluate(self, inputs: Mapping[str, Any], unit: str) -> Outcome:
        given = self.reads().read(inputs)
        own, reference = given["own"], given["reference"]
        result = compare_methods(own, reference)
        figures = {"bias": result.bias, "bias_percent": result.bias_percent}
        header = [_("Sample"), *(axis_label(n, unit) for n in (_("Own method"), _("Second method"), _("Difference")))]
        rows = [[str(at), *row] for at, row in enumerate(zip(own, reference, result.differences, strict=True), 1)]
        return Outcome(
            finding=result.finding(unit),
            passed=result.passed,
            figures={name: value for name, value in figures.items() if value is not None},
            notices=result.warnings,
            steps=result.working(unit),
            tables=[(_("Results"), header, rows)],
            charts=lambda: [differences_chart(own, reference, result, unit)],
        )

    def template_rows(self) -> list[list[Any]]:
        pairs = ("0.52 0.50", "1.04 1.07", "1.48 1.45", "2.11 2.06", "2.46 2.51", "3.05 3.01")
        return [["own", "reference"], *([Decimal(x) for x in pair.split()] for pair in pairs)]


KIND = SecondMethod()
