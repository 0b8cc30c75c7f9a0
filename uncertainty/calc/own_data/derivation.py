"""From the inputs to the figures, with the steps and warnings that arise on the way."""

from common.errors import Invalid
from common.formatting import round_significant
from common.messages import Joined, Message
from common.working import Step
from methods.calc import series
from methods.calc.series import WIDE, filled
from uncertainty.calc.own_data import checks
from uncertainty.calc.own_data.figures import ONE, Curve, Figures, hypot
from uncertainty.calc.own_data.horwitz import horwitz_step, mass_fraction
from uncertainty.calc.own_data.inputs import Frame, Inputs
from uncertainty.calc.own_data.note import printed_recovery
from uncertainty.calc.own_data.recovery import recovery_of_reference, recovery_of_spike, with_factor, without_factor
from uncertainty.calc.own_data.references import read_reference, with_references
from uncertainty.calc.own_data.rounds import with_rounds
from uncertainty.calc.own_data.sheet import Sheet, root_of_squares
from uncertainty.calc.own_data.spreads import find_precision


def derive(frame: Frame, inputs: Inputs) -> tuple[Figures, Sheet]:
    sheet = Sheet(frame.unit)
    if inputs.approach in ("horwitz", "literature"):
        if not inputs.justification:
            raise Invalid(Message("Give a reason."), field="justification")
        return (_horwitz(sheet, frame) if inputs.approach == "horwitz" else _literature(sheet, inputs)), sheet
    figures = _measured(sheet, frame, inputs)
    if len(inputs.references) > 1:
        _add_ends(sheet, frame, figures, inputs.correction != "none")
    else:
        _add_totals(sheet, figures)
    sheet.warnings += checks.beyond_data(frame.validity, sheet.levels, frame.unit)
    return figures, sheet


def _measured(sheet: Sheet, frame: Frame, inputs: Inputs) -> Figures:
    precision = find_precision(sheet, inputs.spreads, inputs.scale)
    if inputs.approach == "rounds":
        return with_rounds(sheet, precision, inputs.rounds)
    if inputs.approach != "recovery":
        return with_references(sheet, precision, inputs.references, inputs.correction)
    checks.require_true_zero(frame.unit, "values" if inputs.spike else "references")
    if inputs.spike:
        recovery = recovery_of_spike(sheet, precision, inputs.spike)
    else:
        recovery = recovery_of_reference(sheet, read_reference(sheet, precision, inputs.references[0]))
    if inputs.correction == "factor":
        return with_factor(sheet, precision, recovery)
    return without_factor(sheet, precision, recovery, frame.k)


def _horwitz(sheet: Sheet, frame: Frame) -> Figures:
    """The function has no figures of the lab's, so the ends of the range show what it gives."""
    fraction = mass_fraction(frame)
    for x, symbol in ((frame.validity.low, "u_min"), (frame.validity.high, "u_max")):
        if x:
            sheet.steps.append(horwitz_step(x, fraction, symbol, frame.unit))
    return Figures(Curve())


def _literature(sheet: Sheet, inputs: Inputs) -> Figures:
    absolute, relative = inputs.absolute, inputs.relative
    series.require_not_negative(absolute=absolute, relative=relative)
    if not (absolute or relative):
        raise Invalid(Message("The standard uncertainty u must be greater than 0."), field="absolute")
    if relative:
        checks.require_true_zero(sheet.unit, "relative")
    for symbol, u, unit in (("u_abs", absolute, sheet.unit), ("u_rel", relative, "%")):
        if u:
            sheet.steps.append(Step(Message("Given standard uncertainty"), symbol, "", "", u, unit))
    return Figures(Curve(absolute, relative))


def _add_totals(sheet: Sheet, figures: Figures) -> None:
    """The absolute and the relative part of u. A factor acts on the first, and cancels in the second."""
    s, t, q = figures.spread, figures.trueness, figures.line.q if figures.line else ONE
    for part, s_V, u_true, factor, unit in (
        ("abs", s.absolute, t.absolute, q, sheet.unit),
        ("rel", s.relative, t.relative, ONE, "%"),
    ):
        names = (
            f"s_{part}" if s.absolute and s.relative else "s_V",
            f"t_{part}" if t.absolute and t.relative else "u_Δ" if figures.line and t.absolute else "u_true",
        )
        terms = {name: u for name, u in zip(names, (s_V, u_true), strict=True) if u}
        if not terms:
            continue
        formula, numbers = "√(" + " + ".join(f"{name}²" for name in terms) + ")", root_of_squares(*terms.values())
        if figures.line and factor != 1:
            formula, numbers = f"{formula} / Q", Joined(" / ", numbers, printed_recovery(figures, figures.line))
        u = round_significant(WIDE.multiply(factor, hypot(s_V, u_true)), 3)
        sheet.steps.append(Step(Message("Standard uncertainty"), f"u_{part}", formula, numbers, u, unit))


def _add_ends(sheet: Sheet, frame: Frame, figures: Figures, corrected: bool) -> None:
    """With a line, u is no sum of an absolute and a relative part, so the ends of the range show it."""
    scatter = "s_V²" if figures.trueness == Curve() else "(s_V² + u_true²)"
    formula = f"√(q² · {scatter} + u_c² + u_q² · (y − y_c)²" + (")" if corrected else " + (p + q · y − y)²)")
    for y in filter(figures.spread.at, (frame.validity.low, frame.validity.high)):
        u = round_significant(figures.u_at(y, corrected), 3)
        sheet.steps.append(Step(Message("Standard uncertainty"), "u", formula, filled("u({})", y), u, sheet.unit))
