"""The correction y_corr = p + q·y from two or more references, and how well it is known (BAM guide)."""

from collections.abc import Sequence
from decimal import Decimal, localcontext

from common.errors import Invalid
from common.formulas.arithmetic import SETTLED
from common.messages import Joined, Message
from methods.calc.series import WIDE, filled, root, shown, total
from methods.calc.trueness import Trueness
from uncertainty.calc.own_data.figures import ONE, ZERO, Figures, Line
from uncertainty.calc.own_data.least_squares import weighted_line
from uncertainty.calc.own_data.precision import Precision
from uncertainty.calc.own_data.sheet import Sheet, each_filled


def through_two(sheet: Sheet, precision: Precision, first: Trueness, second: Trueness) -> Figures:
    """GUM 5.1.2 on both means and both reference values: u_line² = (1 − t)²u₁² + t²u₂², t = (y − x̄₁)/(x̄₂ − x̄₁)."""
    _require_rising([first, second], [ONE, ONE])
    y_1, y_2 = sheet.add_series(first.values, "_1"), sheet.add_series(second.values, "_2")
    with localcontext(WIDE):
        span = second.mean - first.mean
        q = (second.reference - first.reference) / span
        v_1, v_2 = (each.u_reference**2 + (q * each.s) ** 2 / each.n for each in (first, second))
        # The same parabola in y, written around its lowest point.
        t = v_1 / (v_1 + v_2) if v_1 + v_2 else ZERO
        line = _line(first.reference - q * first.mean, q, first.mean + t * span, t * v_2, (v_1 + v_2) / span**2)
    p, q = printed(line)
    label, uncertain = Message("Correction"), Message("Uncertainty of the correction")
    numbers = filled("({} − {}) / ({} − {})", second.reference, first.reference, y_2, y_1)
    sheet.add(label, "q", "(x_ref2 − x_ref1) / (x̄_2 − x̄_1)", numbers, q, "", beside=line.u_q)
    sheet.add(label, "p", "x_ref1 − q · x̄_1", filled("{} − {} · {}", first.reference, q, y_1), p, beside=line.u_centre)
    for number, each, v in ((1, first, v_1), (2, second, v_2)):
        numbers = filled("√({}² · {}² / {} + {}²)", q, shown(each.s), each.n, shown(each.u_reference))
        sheet.add(uncertain, f"u_{number}", f"√(q² · s_{number}² / n + u_ref{number}²)", numbers, root(v))
    if v_1 or v_2:
        u_1, u_2 = shown(root(v_1)), shown(root(v_2))
        formula = "(x̄_1 · u_2² + x̄_2 · u_1²) / (u_1² + u_2²)"
        numbers = filled("({} · {}² + {} · {}²) / ({}² + {}²)", y_1, u_2, y_2, u_1, u_1, u_2)
        sheet.add(Message("Centroid"), "y_c", formula, numbers, line.centre, beside=line.u_centre)
        numbers = filled("{} · {} / √({}² + {}²)", u_1, u_2, u_1, u_2)
        sheet.add(uncertain, "u_c", "u_1 · u_2 / √(u_1² + u_2²)", numbers, line.u_centre)
        numbers = filled("√({}² + {}²) / |{} − {}|", u_1, u_2, y_2, y_1)
        sheet.add(uncertain, "u_q", "√(u_1² + u_2²) / |x̄_2 − x̄_1|", numbers, line.u_q, "")
    return Figures(precision.curve, line=line)


def through_many(sheet: Sheet, precision: Precision, found: Sequence[Trueness]) -> Figures:
    """The means on the reference values by least squares, inverted (ISO 11095; Eurachem/CITAC CG 4, E.4)."""
    xs, ys, N = [each.reference for each in found], [each.mean for each in found], len(found)
    with localcontext(WIDE):
        ws = [precision.scaled(ONE, x, "references") ** 2 for x in xs]
        _require_rising(found, ws)
        weight, x_mean, y_mean, Q_xx, b = weighted_line(ws, xs, ys)
        points = list(zip(ws, found, strict=True))
        seen = total(w * (each.mean - y_mean - b * (each.reference - x_mean)) ** 2 for w, each in points) / (N - 2)
        # A few points can lie on a line by luck, which makes it no better known than they are.
        known = total(w * (each.s**2 / each.n + (b * each.u_reference) ** 2) for w, each in points) / N
        v = max(seen, known)
        line = _line(x_mean - y_mean / b, 1 / b, y_mean, v / (b**2 * weight), v / (b**4 * Q_xx))
        # What the points' own uncertainty does not explain comes from the materials, and a sample has it too.
        s_M = root(v - known)
    (p, q), unit = printed(line), precision.unit
    label, uncertain = Message("Correction"), Message("Uncertainty of the correction")
    for number, (w, each) in enumerate(points, 1):
        sheet.add_series(each.values, f"_{number}")
        sheet.add(Message("Reference value"), f"x_ref{number}", "", "", each.reference, beside=each.u_reference)
        if precision.curve.relative:
            formula = "1 / s_V(x_ref)²" if precision.curve.absolute else "(100 / x_ref)²"
            sheet.add(Message("Weight"), f"w_{number}", formula, "", w, "")
    w_, sum_w = ("w · ", "Σw") if precision.curve.relative else ("", "N")
    centre = []
    numbers: Message
    for symbol, name, column, mean in (("x_c", "x_ref", xs, x_mean), ("y_c", "x̄", ys, y_mean)):
        terms = each_filled("{} · {}", [shown(w) for w in ws], [shown(each, line.u_centre) for each in column])
        numbers = Joined(" / ", terms, shown(weight))
        centre.append(
            sheet.add(Message("Centroid"), symbol, f"Σ{w_}{name} / {sum_w}", numbers, mean, beside=line.u_centre)
        )
    Q_xx = sheet.add(label, "Q_xx", f"Σ{w_}(x_ref − x_c)²", "", Q_xx, "")
    sheet.add(label, "q", f"Q_xx / Σ{w_}(x_ref − x_c)(x̄ − y_c)", "", q, "", beside=line.u_q)
    sheet.add(label, "p", "x_c − q · y_c", filled("{} − {} · {}", centre[0], q, centre[1]), p, beside=line.u_centre)
    s_y = sheet.add(uncertain, "s_y", f"√(Σ{w_}(x̄ − (x_ref − p) / q)² / (N − 2))", "", root(seen), unit)
    s_e = sheet.add(uncertain, "s_e", f"√(Σ{w_}(s² / n + u_ref² / q²) / N)", "", root(known), unit)
    numbers = filled("{} · {} / √{}", q, max(s_y, s_e), shown(weight))
    sheet.add(uncertain, "u_c", f"q · max(s_y; s_e) / √{sum_w}", numbers, line.u_centre)
    numbers = filled("{}² · {} / √{}", q, max(s_y, s_e), Q_xx)
    sheet.add(uncertain, "u_q", "q² · max(s_y; s_e) / √Q_xx", numbers, line.u_q, "")
    label = Message("Uncertainty from trueness")
    if s_M:
        sheet.add(label, "u_true", "√(s_y² − s_e²)", filled("√({}² − {}²)", s_y, s_e), s_M, unit)
    return Figures(precision.curve, precision.carried(sheet, label, "u_true", s_M), line)


def printed(line: Line) -> tuple[Decimal, Decimal]:
    """p and q, with the digits that it takes to retrace a corrected result."""
    return shown(line.p, line.u_centre), shown(line.q, line.u_q)


def _line(p: Decimal, q: Decimal, centre: Decimal, v_centre: Decimal, v_q: Decimal) -> Line:
    # Where the line runs through 0, all that is left of p is the rounding of the means.
    p = p if abs(p) > abs(centre) * Decimal("1e-40") else ZERO
    return Line(SETTLED.plus(p), SETTLED.plus(q), SETTLED.plus(centre), root(v_centre), root(v_q))


def _require_rising(found: Sequence[Trueness], ws: Sequence[Decimal]) -> None:
    xs, ys = [each.reference for each in found], [each.mean for each in found]
    if len(set(xs)) < 2 or weighted_line(ws, xs, ys).slope < Decimal("1e-30"):
        message = Message("A line needs references at different levels, and results that rise with them.")
        raise Invalid(message, field="references")
