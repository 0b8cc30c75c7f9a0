"""Trueness from reference materials, corrected or not (BAM guide)."""

from collections.abc import Sequence

from common.errors import Invalid
from common.messages import Message
from methods.calc import series
from methods.calc.series import filled, shown
from methods.calc.trueness import Trueness, judge_trueness
from uncertainty.calc.own_data import checks
from uncertainty.calc.own_data.figures import ONE, Curve, Figures, Line
from uncertainty.calc.own_data.inputs import Reference
from uncertainty.calc.own_data.lines import through_many, through_two
from uncertainty.calc.own_data.nordtest import bias_from_reference
from uncertainty.calc.own_data.precision import Precision
from uncertainty.calc.own_data.recovery import recovery_of_reference, warn_unless, with_factor
from uncertainty.calc.own_data.sheet import Sheet, root_of_squares


def with_references(sheet: Sheet, precision: Precision, references: Sequence[Reference], correction: str) -> Figures:
    if not references:
        raise Invalid(Message("Give at least one reference."), field="references")
    if correction not in (("none", "offset", "factor") if len(references) == 1 else ("none", "line")):
        message = Message("One reference corrects by an offset or a factor; two or more correct by a line.")
        raise Invalid(message, field="correction")
    found = [read_reference(sheet, precision, each) for each in references]
    if len(found) > 1:
        # The line says nothing beyond its references, wherever s_V was found.
        sheet.levels = [each.reference for each in found]
        return through_two(sheet, precision, *found) if len(found) == 2 else through_many(sheet, precision, found)
    if correction == "factor":
        checks.require_true_zero(sheet.unit, "correction")
        return with_factor(sheet, precision, recovery_of_reference(sheet, found[0]))
    return (_with_offset if correction == "offset" else _uncorrected)(sheet, precision, found[0])


def read_reference(sheet: Sheet, precision: Precision, reference: Reference) -> Trueness:
    checks.require_series(reference.values, "references")
    checks.require_finite([reference.value], "references")
    series.require_not_negative(references=reference.u)
    precision.judge(sheet, reference.values)
    sheet.levels.append(reference.value)
    return judge_trueness(reference.values, reference=reference.value, u_reference=reference.u)


def _add_bias(sheet: Sheet, found: Trueness) -> None:
    level = sheet.add_series(found.values)
    sheet.add(Message("Bias"), "Δ", "x̄ − x_ref", filled("{} − {}", level, found.reference), found.bias)
    numbers = filled("√({}² / {} + {}²)", shown(found.s), found.n, shown(found.u_reference))
    sheet.add(Message("Uncertainty of the bias"), "u_Δ", "√(s² / n + u_ref²)", numbers, found.u_bias)


def _with_offset(sheet: Sheet, precision: Precision, found: Trueness) -> Figures:
    """u² = s_V² + u_Δ². The same Δ comes off every result, so u_Δ is absolute on any scale."""
    _add_bias(sheet, found)
    warn_unless(sheet, found.significant)
    return Figures(precision.curve, Curve(found.u_bias), Line(found.bias.copy_negate(), ONE))


def _uncorrected(sheet: Sheet, precision: Precision, found: Trueness) -> Figures:
    """u² = s_V² + u_Δ² + Δ², on which the BAM guide and Nordtest agree."""
    _add_bias(sheet, found)
    u_bias = bias_from_reference(found.bias, found.s, found.n, found.u_reference).u_bias
    scaled, label = precision.scaled(u_bias, found.reference, "references"), Message("Uncertainty from trueness")
    written = precision.scaling("√(u_Δ² + Δ²)", root_of_squares(found.u_bias, found.bias), "x_ref", found.reference)
    sheet.add(label, "u_true", *written, scaled, precision.unit)
    return Figures(precision.curve, precision.carried(sheet, label, "u_true", scaled))
