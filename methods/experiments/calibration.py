from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from common.charts import axis_label
from common.formatting import round_places
from methods.api.calibration import CalcCalibrationSerializer
from methods.calc.validation.calibration import Calibration, calibrate
from methods.calc.validation.calibration_working import finding, working
from methods.charts.calibration import line_chart, residual_chart
from methods.experiments.base import Kind, Outcome
from methods.forms.calibration import CalibrationForm

_EXAMPLE = ("0.0109", "0.0201", "0.0312", "0.0398", "0.0511", "0.0603", "0.0712", "0.0797", "0.0908", "0.1006")


def _figures(result: Calibration) -> dict[str, Decimal]:
    figures = {"s_y": result.curve.s, "s_x": result.s_x, "low": min(result.x), "high": max(result.x)}
    if not result.is_quadratic:
        figures["intercept"], figures["slope"] = result.line.coefficients[:2]
    if result.limits and result.cc_alpha is not None and result.limits_hold:
        figures |= result.limits.figures() | {"cc_alpha": result.cc_alpha}
    return figures


def _tables(result: Calibration, unit: str) -> list[tuple[Any, Sequence[Any], Sequence[Sequence[Any]]]]:
    curve, s = result.curve, result.curve.s
    columns: list[tuple[str, Sequence[Decimal]]] = [
        (axis_label(gettext("Content"), unit), result.x),
        (gettext("Signal"), result.y),
    ]
    if result.weights:
        columns.append((gettext("Weight"), result.weights))
    # All to the same decimal place, which s sets.
    places = max(0, 2 - s.adjusted())
    residuals = [curve.residual(x, y) for x, y in zip(result.x, result.y, strict=True)]
    columns.append((gettext("Residual"), [round_places(each, places) for each in residuals]))
    header, cells = zip(*columns, strict=True)
    tables: list[tuple[Any, Sequence[Any], Sequence[Sequence[Any]]]] = [
        (_("Standards"), header, list(zip(*cells, strict=True)))
    ]
    if result.signals:
        rows = [(str(number), signal) for number, signal in enumerate(result.signals, 1)]
        tables.append((_("Signals of a sample"), (_("No."), _("Signal")), rows))
    return tables


class CalibrationKind(Kind):
    name = "calibration"
    title = _("Calibration line")
    intro = _(
        "Fits a line to the signals of standards, tests whether it is straight, and gives the limits of DIN 32645. "
        "Use five to ten evenly spaced levels."
    )
    form_class = CalibrationForm
    reads = CalcCalibrationSerializer

    def evaluate(self, inputs: Mapping[str, Any], unit: str) -> Outcome:
        result = calibrate(**self.reads().read(inputs))
        return Outcome(
            finding=finding(result, unit),
            passed=result.passed,
            figures=_figures(result),
            notices=result.warnings,
            steps=working(result, unit),
            tables=_tables(result, unit),
            charts=lambda: (line_chart(result, unit), residual_chart(result, unit)),
        )

    def template_rows(self) -> list[list[Any]]:
        rows = [[Decimal(number).scaleb(-1), Decimal(signal)] for number, signal in enumerate(_EXAMPLE, 1)]
        return [["x", "y"], *rows]


KIND = CalibrationKind()
