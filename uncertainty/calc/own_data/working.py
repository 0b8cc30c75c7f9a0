"""The steps from an estimate's figures to the u of one result."""

from decimal import Decimal

from common.messages import Joined, Message
from common.working import Step
from methods.calc.series import filled, shown
from uncertainty.calc.own_data.figures import Curve, Figures
from uncertainty.calc.own_data.inputs import Inputs
from uncertainty.calc.own_data.lines import printed
from uncertainty.calc.own_data.note import printed_recovery, written_correction
from uncertainty.calc.own_data.sheet import Sheet, each_filled


def variance_steps(
    inputs: Inputs, figures: Figures, y: Decimal, u: Decimal, unit: str
) -> tuple[list[Step], str, Message]:
    """The steps, and the variance that they add up to, as a formula and in numbers."""
    sheet, line, corrected = Sheet(unit), figures.line, inputs.correction != "none"
    if line:
        sheet.steps.append(Step(Message("Measured value"), "y", "", "", y, unit))
        written = written_correction(inputs.correction, figures, line, y)
        label = Message("Corrected value") if corrected else Message("Value if it were corrected")
        y_corr = sheet.add(label, "x" if corrected else "y_corr", *written, line.corrected(y), beside=u)
    first = (Message("Intermediate precision"), "s_V", figures.spread)
    if inputs.approach == "literature":
        first = (Message("Given standard uncertainty"), "u_0", figures.spread)
    second = (Message("Uncertainty from trueness"), "u_true", figures.trueness)
    if inputs.correction == "offset":
        second = (Message("Uncertainty of the bias"), "u_Δ", figures.trueness)
    terms = {
        symbol: sheet.add(label, symbol, *_written(curve, "y" if line else "x", y), curve.at(y))
        for label, symbol, curve in (first, second)
        if curve.absolute or curve.relative
    }
    formula = " + ".join(f"{symbol}²" for symbol in terms)
    numbers = filled(" + ".join(["{}²"] * len(terms)), *terms.values())
    if line is None or inputs.correction == "offset":
        return sheet.steps, formula, numbers
    bracketed = each_filled("{}²", list(terms.values()))
    if inputs.correction == "factor":
        return sheet.steps, f"({formula}) / Q²", Joined("", bracketed, " / ", printed_recovery(figures, line), "²")
    around = filled("√({}² + {}² · ({} − {})²)", shown(line.u_centre), shown(line.u_q), y, shown(line.centre, u))
    label = Message("Uncertainty of the correction")
    u_line = sheet.add(label, "u_line", "√(u_c² + u_q² · (y − y_c)²)", around, line.u_at(y))
    formula, numbers = (
        f"q² · ({formula}) + u_line²",
        Joined("", printed(line)[1], "² · ", bracketed, " + ", u_line, "²"),
    )
    if not corrected:
        formula, numbers = f"{formula} + (y_corr − y)²", Joined("", numbers, filled(" + ({} − {})²", y_corr, y))
    return sheet.steps, formula, numbers


def _written(curve: Curve, name: str, y: Decimal) -> tuple[Message | str, Message | str]:
    if not curve.relative:
        return "", ""
    absolute, relative = shown(curve.absolute), shown(curve.relative)
    if not curve.absolute:
        return filled(f"{{}} % · |{name}|", relative), filled("{} % · {}", relative, y.copy_abs())
    formula = filled(f"√({{}}² + ({{}} % · {name})²)", absolute, relative)
    return formula, filled("√({}² + ({} % · {})²)", absolute, relative, y)
