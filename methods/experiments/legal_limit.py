from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from common.charts import axis_label
from common.messages import Message
from methods.api.calibration import CalcLegalLimitSerializer
from methods.calc.series import amount
from methods.calc.validation.limits import legal_cc_alpha
from methods.experiments.base import Kind, Outcome
from methods.forms.calibration import LegalLimitForm

_EXAMPLE = (102, 97, 105, 99, 94, 101, 103, 98, 100, 107, 96, 101, 99, 104, 95, 100, 102, 98, 103, 97)


class LegalLimitKind(Kind):
    name = "legal_limit"
    title = _("CCα at a legal limit")
    intro = _(
        "Gives the result from which a sample counts as over its legal limit. Measure twenty blank samples spiked "
        "at that limit, on different days."
    )
    form_class = LegalLimitForm
    reads = CalcLegalLimitSerializer

    def evaluate(self, inputs: Mapping[str, Any], unit: str) -> Outcome:
        result = legal_cc_alpha(**self.reads().read(inputs))
        finding = Message(
            "CCα is %(cc_alpha)s: from this result on, a sample counts as over the legal limit of %(limit)s.",
            cc_alpha=amount(result.printed, unit),
            limit=amount(result.limit, unit),
        )
        rows = [(str(number), value) for number, value in enumerate(result.values, 1)]
        return Outcome(
            finding=finding,
            figures={"cc_alpha": result.cc_alpha},
            notices=result.warnings,
            steps=result.working(unit),
            tables=[(_("Results"), (_("No."), axis_label(gettext("Result"), unit)), rows)],
        )

    def template_rows(self) -> list[list[Any]]:
        return [[gettext("Result")], *([Decimal(value).scaleb(-3)] for value in _EXAMPLE)]


KIND = LegalLimitKind()
