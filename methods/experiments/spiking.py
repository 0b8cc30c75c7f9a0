from collections.abc import Mapping
from decimal import Decimal
from itertools import zip_longest
from typing import Any

from django.utils.translation import gettext_lazy as _
from rest_framework import serializers

from common.api.fields import Number, Strict
from common.charts import axis_label
from common.forms.fields import NumberField
from methods.calc.validation.samples import MOST_RESULTS
from methods.calc.validation.spiking import judge_spiking
from methods.experiments.base import Kind, Outcome
from methods.experiments.pasting import ResultsForm, lines_field, numbers_given


class SpikingForm(ResultsForm):
    unspiked = lines_field(_("Results of the unspiked sample"), _("At least two, one a line."))
    added = NumberField(label=_("Amount added"), help_text=_("In the unit of the results."))
    u_added = NumberField(label=_("Standard uncertainty of the amount added"), required=False)

    label = _("Results of the spiked sample")
    rows = (("added", "u_added"),)

    def inputs(self, data: Mapping[str, Any]) -> dict[str, Any] | None:
        spiked, unspiked = self.series(data), self.series(data, "unspiked")
        if not spiked or not unspiked or data.get("added") is None:
            return None
        return {"spiked": spiked, "unspiked": unspiked, **numbers_given(data, "added", "u_added")}


class SpikingInputsSerializer(Strict):
    spiked = serializers.ListField(child=Number(), max_length=MOST_RESULTS)
    unspiked = serializers.ListField(child=Number(), max_length=MOST_RESULTS)
    added = Number(help_text="In the unit of the results.")
    u_added = Number(required=False, help_text="A standard uncertainty.")


class Spiking(Kind):
    name = "spiking"
    title = _("Recovery by spiking")
    intro = _("Measure a sample with and without a known amount added, to see how much of it is found again.")
    form_class = SpikingForm
    reads = SpikingInputsSerializer

    def evaluate(self, inputs: Mapping[str, Any], unit: str) -> Outcome:
        given = self.reads().read(inputs)
        result = judge_spiking(**given)
        header = [_("Result number"), axis_label(_("Spiked"), unit), axis_label(_("Unspiked"), unit)]
        pairs = zip_longest(given["spiked"], given["unspiked"], fillvalue="")
        return Outcome(
            finding=result.finding(unit),
            passed=result.passed,
            figures={"recovery": result.recovery, "u_recovery": result.u_recovery, "bias_percent": result.bias_percent},
            notices=result.warnings,
            steps=result.working(unit),
            tables=[(_("Results"), header, [[str(at), *pair] for at, pair in enumerate(pairs, 1)])],
        )

    def template_rows(self) -> list[list[Any]]:
        return [["value"], *([Decimal(x)] for x in ("1.18", "1.22", "1.16", "1.21", "1.19", "1.24"))]


KIND = Spiking()
