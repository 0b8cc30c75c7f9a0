"""A procedure's calibrations over time, from their stored figures."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from common.formatting import round_significant
from methods.charts.calibration_history import history_chart
from methods.experiment_presenters import present_table
from methods.models import Experiment, Measurand, Procedure


def _rounded(figure: Decimal | None) -> Decimal | None:
    return None if figure is None else round_significant(figure, 4)


def _fit(calibration: Experiment) -> str:
    is_line = "slope" in calibration.figures
    if calibration.inputs.get("weights"):
        return _("weighted line") if is_line else _("weighted quadratic")
    return _("straight line") if is_line else _("quadratic")


def _row(calibration: Experiment) -> list[Any]:
    figures = (_rounded(calibration.figure(name)) for name in ("slope", "s_y"))
    return [calibration, calibration.measured_on, calibration.matrix, _fit(calibration), *figures, calibration.status]


def _history(calibrations: Sequence[Experiment]) -> dict[str, Any]:
    charts = []
    for key, name, symbol in (("slope", _("Slope"), "b"), ("s_y", _("Residual standard deviation"), "s_y")):
        points = [(each.measured_on, figure) for each in calibrations if (figure := each.figure(key)) is not None]
        if len(points) > 1:
            charts.append(history_chart(points, name=name, symbol=symbol))
    header = [_("Calibration"), _("Measured on"), _("Matrix"), _("Fit"), _("Slope"), "s_y", _("Verdict")]
    return {
        "measurand": calibrations[0].measurand,
        "charts": charts,
        "is_mixed": len({_fit(each) for each in calibrations}) > 1,
        "table": present_table("", header, [_row(each) for each in reversed(calibrations)]),
    }


def present_calibrations(procedure: Procedure, measurand: Measurand | None = None) -> list[dict[str, Any]]:
    """One history for each measurand that has a calibration."""
    found = procedure.experiments.filter(kind=Experiment.Kind.CALIBRATION, voided_at=None)
    if measurand:
        found = found.filter(measurand=measurand)
    grouped: dict[int, list[Experiment]] = {}
    for each in found.select_related("measurand").order_by("measurand_id", "measured_on", "id"):
        grouped.setdefault(each.measurand_id, []).append(each)
    return [_history(calibrations) for calibrations in grouped.values()]
