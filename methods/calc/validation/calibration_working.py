"""A calibration in words, and its working."""

from collections.abc import Iterator
from decimal import Decimal

from common.messages import Message
from common.working import Step
from methods.calc.series import amount, filled, shown, told_apart
from methods.calc.validation.calibration import Calibration
from methods.calc.validation.fit import FINE, ZERO
from methods.calc.validation.limits import Z_99


def finding(result: Calibration, unit: str) -> Message:
    span = {"low": min(result.x), "high": amount(max(result.x), unit)}
    if result.passed is None:
        return Message("Calibrated from %(low)s to %(high)s, with too few points to test linearity.", **span)
    if not result.passed:
        return Message("Not linear from %(low)s to %(high)s: the line fails Mandel's test.", **span)
    if result.is_quadratic:
        return Message("Calibrated by a quadratic curve from %(low)s to %(high)s, since a line does not fit.", **span)
    if result.limits is None or result.limits.quantification is None:
        return Message("Linear from %(low)s to %(high)s by Mandel's test.", **span)
    return Message(
        "Linear from %(low)s to %(high)s by Mandel's test, with a decision limit of %(decision)s and a "
        "quantification limit of %(quantification)s.",
        decision=amount(shown(result.limits.decision), unit),
        quantification=amount(shown(result.limits.quantification), unit),
        **span,
    )


def working(result: Calibration, unit: str) -> list[Step]:
    return [*_line(result), *_mandel(result), *_curve(result, unit), *_limits(result, unit), *_sample(result, unit)]


def _line(result: Calibration) -> Iterator[Step]:
    line, w = result.line, "w" if result.weights else ""
    a, b, _ = line.coefficients
    s, u_a, Q_xx, x_mean = shown(line.s), line.u_at(ZERO), shown(line.Q_xx), _centre(result)
    b = shown(b, line.u_slope)
    numbers = filled("{} / {}", shown(FINE.multiply(line.slope, line.Q_xx)), Q_xx)
    yield Step(Message("Slope"), "b", f"Σ{w}(x − x̄)(y − ȳ) / Q_xx", numbers, b)
    numbers = filled("{} − {} · {}", shown(line.y_mean, line.s), b, x_mean)
    yield Step(Message("Intercept"), "a", "ȳ − b · x̄", numbers, shown(a, u_a))
    numbers = filled("√({} / {})", shown(line.squares), line.dof)
    yield Step(Message("Residual standard deviation"), "s_y", f"√(Σ{w}(y − ŷ)² / (n − 2))", numbers, s)
    numbers = filled("{} / √{}", s, Q_xx)
    yield Step(Message("Uncertainty of the slope"), "u_b", "s_y / √Q_xx", numbers, shown(line.u_slope))
    numbers = filled("{} · √(1/{} + {}² / {})", s, shown(line.W), x_mean, Q_xx)
    formula = f"s_y · √(1/{'Σw' if w else 'n'} + x̄² / Q_xx)"
    yield Step(Message("Uncertainty of the intercept"), "u_a", formula, numbers, shown(u_a))


def _centre(result: Calibration) -> Decimal:
    return shown(result.line.x_mean, max(result.x) - min(result.x))


def _mandel(result: Calibration) -> Iterator[Step]:
    mandel, line, parabola = result.mandel, result.line, result.parabola
    if mandel is None or mandel.statistic is None or parabola is None:
        return
    s_q = shown(parabola.s)
    numbers = filled("√({} / {})", shown(parabola.squares), parabola.dof)
    formula = f"√(Σ{'w' if result.weights else ''}(y − ŷ)² / (n − 3))"
    yield Step(Message("Residual standard deviation of the quadratic"), "s_q", formula, numbers, s_q)
    statistic, critical = told_apart(mandel.statistic, mandel.critical)
    numbers = filled("({} · {}² − {} · {}²) / {}²", line.dof, shown(line.s), parabola.dof, s_q, s_q)
    yield Step(Message("Mandel's test"), "F", "((n − 2) · s_y² − (n − 3) · s_q²) / s_q²", numbers, statistic)
    formula, numbers = "F(99 %; 1; n − 3)", filled("F({}; 1; {})", Decimal("0.99"), parabola.dof)
    yield Step(Message("Critical value"), "F_crit", formula, numbers, critical)


def _curve(result: Calibration, unit: str) -> Iterator[Step]:
    curve = result.curve
    if result.is_quadratic:
        for index, coefficient in enumerate(curve.coefficients):
            label = Message("Coefficient of y = c₀ + c₁x + c₂x²")
            yield Step(label, f"c_{index}", "", "", shown(coefficient, coefficient.scaleb(-2)))
    formula = "s_q / |ŷ′(x̄)|" if result.is_quadratic else "s_y / |b|"
    numbers = filled("{} / {}", shown(curve.s), shown(curve.gradient(curve.x_mean).copy_abs()))
    yield Step(Message("Standard deviation of the procedure"), "s_x", formula, numbers, shown(result.s_x), unit)


def _limits(result: Calibration, unit: str) -> Iterator[Step]:
    limits, line = result.limits, result.line
    if limits is None or result.cc_alpha is None or not result.limits_hold:
        return
    s_x, n, x_mean, Q_xx = shown(result.s_x), len(result.x), _centre(result), shown(line.Q_xx)
    formula = "s_x · t(1 − α; n − 2) · √(1 + 1/n + x̄² / Q_xx)"
    numbers = filled("{} · {} · √(1 + 1/{} + {}² / {})", s_x, shown(limits.t_one_sided), n, x_mean, Q_xx)
    yield Step(Message("Decision limit"), "x_NG", formula, numbers, shown(limits.decision), unit)
    yield limits.detection_step(unit)
    if limits.quantification is not None:
        limit, t = shown(limits.quantification), shown(limits.t_two_sided)
        formula = "3 · s_x · t(1 − α/2; n − 2) · √(1 + 1/n + (x_BG − x̄)² / Q_xx)"
        numbers = filled("3 · {} · {} · √(1 + 1/{} + ({} − {})² / {})", s_x, t, n, limit, x_mean, Q_xx)
        yield Step(Message("Quantification limit"), "x_BG", formula, numbers, limit, unit)
    numbers = filled("{} · {} / {}", Z_99, shown(line.u_at(ZERO)), shown(line.slope.copy_abs()))
    label = Message("Decision limit CCα")
    yield Step(label, "CCα", filled("{} · u_a / |b|", Z_99), numbers, shown(result.cc_alpha), unit)


def _sample(result: Calibration, unit: str) -> Iterator[Step]:
    if (inverse := result.inverse) is None:
        return
    curve, m, label = result.curve, len(result.signals), Message("Content of the sample")
    signal, x = shown(inverse.signal, curve.s), shown(inverse.x, inverse.u or result.s_x)
    if result.is_quadratic:
        yield Step(label, "x_0", "ŷ⁻¹(ȳ_0)", filled("ŷ⁻¹({})", signal), x, unit)
    else:
        a, b = shown(curve.coefficients[0], curve.s), shown(curve.slope, curve.u_slope)
        yield Step(label, "x_0", "(ȳ_0 − a) / b", filled("({} − {}) / {}", signal, a, b), x, unit)
    if inverse.u is None:
        return
    own, count = ("(m · w_0)", shown(m * result.sample_weight)) if result.sample_weight else ("m", Decimal(m))
    if result.is_quadratic:
        formula = f"√(s_q² / {own} + u(ŷ)²) / |ŷ′(x_0)|"
        gradient = shown(curve.gradient(inverse.x).copy_abs())
        numbers = filled("√({}² / {} + {}²) / {}", shown(curve.s), count, shown(curve.u_at(inverse.x)), gradient)
    else:
        formula = f"s_x · √(1/{own} + 1/{'Σw' if result.weights else 'n'} + (x_0 − x̄)² / Q_xx)"
        terms = shown(result.s_x), count, shown(curve.W), x, _centre(result), shown(curve.Q_xx)
        numbers = filled("{} · √(1/{} + 1/{} + ({} − {})² / {})", *terms)
    yield Step(Message("Its uncertainty from the calibration"), "u_0", formula, numbers, shown(inverse.u), unit)
