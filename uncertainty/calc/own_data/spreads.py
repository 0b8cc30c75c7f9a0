"""The intermediate precision s_V over the range: pooled, or fitted (ISO 5725-3; Eurachem/CITAC CG 4, E.5)."""

from collections.abc import Sequence
from decimal import Decimal, localcontext
from itertools import combinations

from common.errors import Invalid, Notice
from common.formulas.arithmetic import WORKING
from common.messages import Joined, Message
from methods.calc import series
from methods.calc.series import WIDE, amount, exceeds, filled, root, shown, told_apart
from uncertainty.calc.own_data import checks
from uncertainty.calc.own_data.figures import ZERO, Curve
from uncertainty.calc.own_data.inputs import SCALES, Spread
from uncertainty.calc.own_data.least_squares import weighted_line
from uncertainty.calc.own_data.precision import Precision
from uncertainty.calc.own_data.sheet import Sheet, each_filled

ENOUGH_FOR_PRECISION = 8  # ISO 11352
_ITERATIONS = 200


def find_precision(sheet: Sheet, spreads: Sequence[Spread], scale: str) -> Precision:
    _check(spreads, scale, sheet.unit)
    sheet.levels += [each.level for each in spreads]
    if (n := sum(each.n for each in spreads)) < ENOUGH_FOR_PRECISION:
        sheet.warn(Notice("too_few_for_s_V", checks.too_few(n, ENOUGH_FOR_PRECISION).message))
    dof = n - len(spreads)
    if scale == "both":
        constant, slope = _fit(spreads)
        if constant > 0 and slope > 0:
            return Precision(_fitted(sheet, spreads, constant, slope), dof, sheet.unit)
        # The best fit without a negative variance then has one part only, and that is the pooled one.
        scale = "absolute" if constant > 0 else "relative"
        message = Message(
            "The intermediate precisions show no absolute and relative part together, so they are pooled."
        )
        sheet.warn(Notice("one_part_only", message))
    return Precision(_pooled(sheet, spreads, scale == "relative"), dof, sheet.unit)


def _check(spreads: Sequence[Spread], scale: str, unit: str) -> None:
    if scale not in SCALES:
        raise Invalid(Message("Choose one of: %(known)s.", known=", ".join(SCALES)), field="scale")
    if scale != "absolute":
        checks.require_true_zero(unit, "scale")
    checks.require_finite((figure for each in spreads for figure in (each.s, each.level)), "spreads")
    if not spreads or any(each.s <= 0 or each.n < 2 for each in spreads):
        message = Message("Give an intermediate precision. Each needs at least two results that scatter.")
        raise Invalid(message, field="spreads")
    if scale == "both" and len({each.level.copy_abs() for each in spreads}) < 2:
        message = Message("An absolute and a relative part need intermediate precisions at two or more levels.")
        raise Invalid(message, field="scale")


def _pooled(sheet: Sheet, spreads: Sequence[Spread], relative: bool) -> Curve:
    label, unit = Message("Intermediate precision"), "%" if relative else sheet.unit
    scaled = []
    for number, each in enumerate(spreads, 1):
        symbol, s = f"s_V{number}" if len(spreads) > 1 else "s_V", each.s
        if relative:
            checks.require_level(each.level, "spreads")
            s = WORKING.divide(each.s.scaleb(2, WIDE), each.level.copy_abs())
            numbers = filled("100 · {} / {}", shown(each.s), shown(each.level.copy_abs()))
            sheet.add(label, symbol, "100 · s / |x|", numbers, s, unit)
        else:
            sheet.add(label, symbol, "", "", s)
        scaled.append(Spread(s, each.level, each.n))
    if len(scaled) > 1:
        _require_alike(scaled, unit)
        dofs = [each.n - 1 for each in scaled]
        with localcontext(WIDE):
            s = root(sum(((each.n - 1) * each.s**2 for each in scaled), ZERO) / sum(dofs))
        numbers = Joined("", "√(", each_filled("{} · {}²", dofs, [shown(e.s) for e in scaled]), f" / {sum(dofs)})")
        sheet.add(label, "s_V", "√(Σ(n − 1) · s² / Σ(n − 1))", numbers, s, unit)
    return Curve(relative=s) if relative else Curve(s)


def _require_alike(spreads: Sequence[Spread], unit: str) -> None:
    """The two-sided F-test. Several pairs share its 5 % (Bonferroni), or many like series would seldom pass."""
    pairs = list(combinations(sorted(spreads, key=lambda each: each.s, reverse=True), 2))
    for wide, narrow in pairs:
        F = WORKING.power(WORKING.divide(wide.s, narrow.s), 2)
        critical = checks.f_quantile(1 - 0.025 / len(pairs), wide.n - 1, narrow.n - 1)
        if exceeds(F, critical):
            message = Message(
                "The intermediate precisions %(wide)s and %(narrow)s differ significantly (%(test)s), so they cannot "
                "be pooled. Choose another scale, or split the range.",
                wide=amount(shown(wide.s), unit),
                narrow=amount(shown(narrow.s), unit),
                test=filled("F = {} > {}", *told_apart(F, critical, 2)),
            )
            raise Invalid(message, field="spreads")


def _fit(spreads: Sequence[Spread]) -> tuple[Decimal, Decimal]:
    """s₀² and s₁², by least squares of s² on x² with the weights (n − 1)/ŝ⁴, iterated as in ISO 5725-2."""
    with localcontext(WIDE):
        xs, ys = [each.level**2 for each in spreads], [each.s**2 for each in spreads]
        expected = ys
        for _ in range(_ITERATIONS):
            ws = [WORKING.divide(each.n - 1, v * v) for each, v in zip(spreads, expected, strict=True)]
            _, x_mean, y_mean, _, slope = weighted_line(ws, xs, ys)
            constant = y_mean - slope * x_mean
            # Half steps, since whole ones can swing for ever or reach a variance of 0.
            fitted = (max(constant, ZERO) + max(slope, ZERO) * x for x in xs)
            expected = [WORKING.divide(old + new, 2) for old, new in zip(expected, fitted, strict=True)]
        noise = min(ys) * Decimal("1e-40")
        return constant if constant > noise else ZERO, slope if slope * max(xs) > noise else ZERO


def _fitted(sheet: Sheet, spreads: Sequence[Spread], constant: Decimal, slope: Decimal) -> Curve:
    curve, label = Curve(root(constant), root(slope).scaleb(2, WIDE)), Message("Intermediate precision")
    for number, each in enumerate(spreads, 1):
        sheet.add(label, f"s_V{number}", filled("s({})", shown(each.level)), "", each.s)
        with localcontext(WIDE):
            if (each.n - 1) * each.s**2 > series.chi2_critical(each.n - 1) * curve.at(each.level) ** 2:
                message = Message(
                    "At %(level)s the results scatter significantly more than the fit says. Split the range.",
                    level=amount(shown(each.level), sheet.unit),
                )
                sheet.warn(Notice("poor_fit", message))
    formula = Message("from the fit of %(model)s", model="s_V² = s_abs² + (s_rel · x)²")
    sheet.add(label, "s_abs", formula, "", curve.absolute)
    sheet.add(label, "s_rel", formula, "", curve.relative, "%")
    return curve
