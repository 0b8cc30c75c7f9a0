"""Trueness from proficiency tests (Nordtest TR 537, ISO 11352)."""

from collections.abc import Sequence

from common.messages import Joined, Message
from methods.calc import series
from methods.calc.series import WIDE, filled, shown
from uncertainty.calc.own_data import checks
from uncertainty.calc.own_data.figures import ZERO, Figures
from uncertainty.calc.own_data.inputs import RoundResult
from uncertainty.calc.own_data.nordtest import bias_from_rounds
from uncertainty.calc.own_data.precision import Precision
from uncertainty.calc.own_data.sheet import Sheet, each_filled, root_of_squares


def with_rounds(sheet: Sheet, precision: Precision, rounds: Sequence[RoundResult]) -> Figures:
    biases, uncertainties, unit = [], [], precision.unit
    assigned = Message("Uncertainty of the assigned value")
    for number, each in enumerate(rounds, 1):
        checks.require_finite((each.value, each.assigned), "rounds")
        series.require_not_negative(rounds=each.u_assigned)
        sheet.levels.append(each.assigned)
        biases.append(precision.scaled(WIDE.subtract(each.value, each.assigned), each.assigned, "rounds"))
        uncertainties.append(precision.scaled(each.u_assigned, each.assigned, "rounds"))
        written = precision.scaling("(x − μ)", filled("({} − {})", each.value, each.assigned), "μ", each.assigned)
        sheet.add(Message("Bias"), f"Δ_{number}", *written, biases[-1], unit)
        written = precision.scaling("u_μ", filled("{}", shown(each.u_assigned)), "μ", each.assigned)
        sheet.add(assigned, f"u_ref{number}", *written, uncertainties[-1], unit)
    bias, N = bias_from_rounds(biases, uncertainties), len(rounds)
    sheet.warnings += bias.warnings
    numbers = Joined("", "√(", each_filled("{}²", [shown(each.copy_abs()) for each in biases]), f" / {N})")
    rms = sheet.add(
        Message("Root mean square of the biases"), "RMS", "√(ΣΔ² / N)", numbers, bias.rms_bias or ZERO, unit
    )
    numbers = Joined(" / ", each_filled("{}", [shown(each) for each in uncertainties]), N)
    u_ref = sheet.add(assigned, "u_ref", "Σu_ref / N", numbers, bias.u_reference, unit)
    label = Message("Uncertainty from trueness")
    sheet.add(label, "u_true", "√(RMS² + u_ref²)", root_of_squares(rms, u_ref), bias.u_bias, unit)
    return Figures(precision.curve, precision.carried(sheet, label, "u_true", bias.u_bias))
