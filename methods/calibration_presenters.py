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


def _history(calibrations: Sequence[Experiment]) -> dict[str, Any]:
    charts = []
    for key, name, symbol in (("slope", _("Slope"), "b"), ("s_y", _("Residual standard deviation"), "s_y")):
        points = [(each.measured_on, figure) for each in calibrations if (figure := each.figure(key)) is not None]
        if len(points) > 1:
            charts.append(history_chart(points, name=name, symbol=symbol))
    header = [_("Calibration"), _("Measured on"), _("Matrix"), _("Slope"), "s_y", _("Verdict")]
    rows = [
        [each, each.measured_on, each.matrix, _rounded(each.figure("slope")), _rounded(each.figure("s_y")), each.status]
        for each in reversed(calibrations)
    ]
    return {"measurand": calibrations[0].measurand, "charts": charts, "table": present_table("", header, rows)}


def present_calibrations(procedure: Procedure, measurand: Measurand | None = None) -> list[dict[str, Any]]:
    """One history for each measurand that has a calibration."""
    found = procedure.experiments.filter(kind=Experiment.Kind.CALIBRATION, voided_at=None)
    if measurand:
        found = found.filter(measurand=measurand)
    grouped: dict[int, list[Experiment]] = {}
    for each in found.select_related("measurand").defer("inputs").order_by("measurand_id", "measured_on", "id"):
        grouped.setdefault(each.measurand_id, []).append(each)
    return [_history(calibrations) for calibrations in grouped.values()]
