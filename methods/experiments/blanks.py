from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from common.charts import axis_label
from common.messages import Message
from methods.api.calibration import CalcBlanksSerializer
from methods.calc.series import amount, shown
from methods.calc.validation.limits import blank_limits
from methods.experiments.base import Kind, Outcome
from methods.forms.calibration import BlanksForm

_EXAMPLE = ("0.002", "-0.001", "0.003", "0.000", "0.001", "-0.002", "0.002", "0.001", "-0.001", "0.000")


class BlanksKind(Kind):
    name = "blanks"
    title = _("Limits from blanks")
    intro = _(
        "Gives the limits of DIN 32645 from the scatter of ten or more blanks, each taken through the whole "
        "procedure. Enter them as measured, negative ones too."
    )
    form_class = BlanksForm
    reads = CalcBlanksSerializer

    def evaluate(self, inputs: Mapping[str, Any], unit: str) -> Outcome:
        result = blank_limits(**self.reads().read(inputs))
        figures = result.limits.figures()
        finding = Message(
            "%(n)s blanks give a decision limit of %(decision_limit)s, a detection limit of %(detection_limit)s and "
            "a quantification limit of %(quantification_limit)s.",
            n=result.n,
            **{name: amount(shown(limit), unit) for name, limit in figures.items()},
        )
        column = axis_label(gettext("Result"), unit) if result.slope is None else _("Signal")
        rows = [(str(number), value) for number, value in enumerate(result.values, 1)]
        return Outcome(
            finding=finding,
            figures=figures,
            notices=result.warnings,
            steps=result.working(unit),
            tables=[(_("Blanks"), (_("No."), column), rows)],
        )

    def template_rows(self) -> list[list[Any]]:
        return [[gettext("Result")], *([Decimal(value)] for value in _EXAMPLE)]


KIND = BlanksKind()
