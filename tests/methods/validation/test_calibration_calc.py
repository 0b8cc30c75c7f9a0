from decimal import Decimal

import numpy as np
import pytest
from scipy import optimize, stats

from common.errors import Invalid
from methods.calc.validation.calibration import calibrate
from methods.calc.validation.limits import blank_limits, legal_cc_alpha

X = list(range(1, 11))
STRAIGHT = [451.6, 496.8, 555.5, 606.1, 646.8, 701.1, 748.0, 799.9, 846.2, 905.6]
BENT = [446.2, 495.5, 543.4, 583.7, 626.8, 665.9, 705.5, 738.9, 775.8, 809.4]


def exact(values):
    return [Decimal(str(value)) for value in values]


def run(x=X, y=STRAIGHT, **given):
    return calibrate(exact(x), exact(y), **{k: exact(v) if isinstance(v, list) else v for k, v in given.items()})


def floats(*values):
    return [float(value) for value in values]


def codes(result):
    return {warning.code for warning in result.warnings}


def test_the_example_of_din_32645():
    result = run([n / 20 for n in X], [3060, 3522, 3707, 4280, 5058, 5510, 5703, 6205, 7156, 7178])
    assert [round(each) for each in (*result.line.coefficients[:2], result.line.s)] == [2481, 9662, 192]
    assert floats(*result.limits.figures().values()) == pytest.approx([0.07, 0.14, 0.21], abs=0.003)
    assert result.passed
    assert not codes(result)


@pytest.mark.parametrize("degree", [1, 2])
@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("weighted", [False, True])
def test_fit_band_and_inverse_agree_with_numpy(degree, sign, weighted):
    x, y = np.array([1, 1, 2, 3, 5, 6, 8, 10]), sign * np.array([445, *(BENT[n - 1] for n in (1, 2, 3, 5, 6, 8, 10))])
    w, w_0 = (1 / x, 0.25) if weighted else (np.ones(8), 1)
    more = {"weights": list(w), "sample_weight": Decimal("0.25")} if weighted else {}
    result = run(x, y, signals=[sign * 600, sign * 610], quadratic=degree == 2, **more)

    def squares(n):
        return np.polyfit(x, y, n, w=w**0.5, full=True)[1][0]

    p, covariance = np.polyfit(x, y, degree, w=w**0.5, cov=True)
    s2 = squares(degree) / (7 - degree)
    x_0 = optimize.brentq(lambda at: np.polyval(p, at) - sign * 605, 1, 10)
    powers = x_0 ** np.arange(degree, -1, -1)
    variance = powers @ covariance @ powers
    u = (s2 / (2 * w_0) + variance) ** 0.5 / abs(np.polyval(np.polyder(p), x_0))
    assert floats(*result.curve.coefficients[: degree + 1]) == pytest.approx(p[::-1])
    assert floats(result.curve.s, result.inverse.x, result.inverse.u) == pytest.approx([s2**0.5, x_0, u])
    assert floats(*result.band(exact([x_0]))) == pytest.approx([stats.t.ppf(0.975, 7 - degree) * variance**0.5])
    assert float(result.mandel.statistic) == pytest.approx((squares(1) - squares(2)) * 5 / squares(2))
    assert float(result.mandel.critical) == pytest.approx(stats.f.ppf(0.99, 1, 5))
    assert result.passed is (degree == 2)
    assert not result.limits_hold


def test_the_limits_agree_with_scipy():
    result, line = run(alpha=Decimal("0.05")), stats.linregress(X, STRAIGHT)
    s_x = line.stderr * 82.5**0.5 / line.slope

    def width(x):
        return s_x * (1.1 + (x - 5.5) ** 2 / 82.5) ** 0.5

    quantification = optimize.brentq(lambda x: x - 3 * stats.t.ppf(0.975, 8) * width(x), 0, 5)
    expected = [stats.t.ppf(0.95, 8) * width(0), quantification, 2.33 * line.intercept_stderr / line.slope]
    assert floats(result.limits.decision, result.limits.quantification, result.cc_alpha) == pytest.approx(expected)
    assert codes(result) == {"range_too_wide"}


def test_a_large_offset_costs_no_digits():
    result = run([x + 10**15 for x in X], [y + 10**18 for y in exact(STRAIGHT)])
    line = stats.linregress(X, STRAIGHT)
    assert floats(result.line.slope, result.line.u_slope) == pytest.approx([line.slope, line.stderr], rel=1e-10)
    assert float(result.mandel.statistic) == pytest.approx(0.1591568391)


@pytest.mark.parametrize(
    ("given", "field"),
    [
        ({"x": [1, 2], "y": [1, 2]}, "x"),
        ({"x": [1] * 10}, "x"),
        ({"x": range(1001)}, "x"),
        ({"y": STRAIGHT[1:]}, "y"),
        ({"y": [5] * 10}, "y"),
        ({"y": [5, 6] * 5}, "y"),
        ({"y": [0.1 * x for x in X]}, "y"),
        ({"weights": [1] * 9 + [0]}, "weights"),
        ({"weights": []}, "weights"),
        ({"sample_weight": Decimal(1)}, "sample_weight"),
        ({"alpha": Decimal(5)}, "alpha"),
    ],
)
def test_a_refusal_names_its_field(given, field):
    with pytest.raises(Invalid) as refusal:
        run(**given)
    assert refusal.value.faults[0].field == field


@pytest.mark.parametrize(
    ("given", "code"),
    [
        ({"signals": [1000]}, "outside_range"),
        ({"signals": [850, 910]}, "signal_outside_range"),
        ({"signals": [600], "weights": [1] * 10}, "no_sample_weight"),
        ({"y": BENT, "signals": [600]}, "result_invalid"),
        ({"y": BENT, "signals": [9000], "quadratic": True}, "outside_range"),
        ({"x": X[:3], "y": [1, 2.01, 3]}, "linearity_untested"),
        ({"x": X[:5], "y": [1, 2.6, 2.7, 4.5, 4.8]}, "no_quantification_limit"),
    ],
)
def test_warnings(given, code):
    assert code in codes(run(**given))


@pytest.mark.parametrize("y", [[x * x for x in X], [15, 28.1, 39, 48, 55.1, 60, 63, 64.1, 63, 60]])
def test_an_exact_or_turning_parabola_cannot_stand_in(y):
    result = run(y=y, quadratic=True)
    assert (result.passed, result.quadratic) == (False, None)


def test_a_straight_line_stays_a_line():
    assert not run(quadratic=True).is_quadratic


def test_limits_from_blanks():
    result = blank_limits(exact([8, 10, 12]), slope=Decimal(-4))
    # s = 2; t(0.99; 2) = 6.965, t(0.995; 2) = 9.925; 0.5 · √(4/3) = 0.57735
    assert floats(*result.limits.figures().values()) == pytest.approx([4.021, 8.042, 17.19], rel=2e-4)
    assert codes(result) == {"too_few"}
    assert codes(blank_limits(exact([9, 11] * 5))) == {"blank_not_zero"}


def test_cc_alpha_at_a_legal_limit():
    assert legal_cc_alpha(exact([8, 10, 12]), limit=Decimal(11)).cc_alpha == Decimal("14.28")
    assert codes(legal_cc_alpha(exact([9, 11] * 10), limit=Decimal(100))) == {"not_at_limit"}


@pytest.mark.parametrize("values", [[1, 2], [0] * 10])
def test_a_limit_needs_scatter(values):
    with pytest.raises(Invalid):
        blank_limits(exact(values))
    with pytest.raises(Invalid):
        legal_cc_alpha(exact(values), limit=Decimal(1))
