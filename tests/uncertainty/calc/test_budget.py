import json
import math
import random
from decimal import Decimal

import GTC
import pytest
from scipy.special import stdtr, stdtrit

from common.errors import Invalid
from uncertainty.calc.budget import Budget, Input, model_names, propagate
from uncertainty.calc.budget.student import t_coverage, t_factor


def D(number):
    return Decimal(str(number))


def given(name, value, amount, kind="u", **more):
    return Input(name=name, kind=kind, value=D(value), amount=D(amount), **{key: D(x) for key, x in more.items()})


def read(name, readings):
    return Input(name=name, kind="readings", readings=tuple(map(Decimal, readings.split())))


def codes(linear):
    return [notice.code for notice in linear.warnings]


def test_the_end_gauge_of_gum_h1():
    inputs = (
        given("l_s", 50000623, 75, "certificate", parameter=3, dof=18),
        given("d0", 215, 5.8, dof=24),
        given("d1", 0, 3.9, dof=5),
        given("d2", 0, 6.7, dof=8),
        given("alpha_s", 11.5e-6, 2e-6, "rectangular"),
        given("d_alpha", 0, 1e-6, "rectangular", dof=50),
        given("theta", -0.1, 0.2),
        given("cycle", 0, 0.5, "arcsine"),
        given("d_theta", 0, 0.05, "rectangular", dof=2),
    )
    model = "l = l_s + d0 + d1 + d2 - l_s*(d_alpha*(theta + cycle) + alpha_s*d_theta)"
    linear = propagate(Budget(model, inputs, coverage=D(0.99)))
    assert (linear.value, round(linear.u), int(linear.dof), round(linear.k, 2)) == (50000838, 32, 16, 2.92)
    assert round(linear.rows[-1].contribution, 1) == 16.6
    assert codes(linear) == ["zero_sensitivity"]


@pytest.mark.parametrize(
    ("model", "value", "u"),
    [("V/I*cos(phi)", 127.732, 0.071), ("V/I*sin(phi)", 219.847, 0.2956), ("V/I", 254.260, 0.236)],
)
def test_resistance_and_reactance_of_gum_h2(model, value, u):
    inputs = (
        read("V", "5.007 4.994 5.005 4.990 4.999"),
        read("I", "0.019663 0.019639 0.019640 0.019685 0.019678"),
        read("phi", "1.0456 1.0438 1.0468 1.0428 1.0433"),
    )
    correlations = (("V", "I", D(-0.3553)), ("V", "phi", D(0.8576)), ("I", "phi", D(-0.6451)))
    linear = propagate(Budget(model, inputs, correlations))
    assert (linear.value, linear.u) == pytest.approx((value, u), abs=0.0005)
    assert sum(row.share for row in linear.rows) + linear.covariance_share == pytest.approx(100)
    assert "correlated_dof" in codes(linear)


def test_the_thermometer_of_gum_h3():
    inputs = (given("y1", -0.1712, 0.0029), given("y2", 0.00218, 0.00067), given("t", 30, 0))
    linear = propagate(Budget("b = y1 + y2*(t - 20)", inputs, (("y1", "y2", D(-0.930)),)))
    assert (linear.value, round(linear.u, 4)) == (-0.1494, 0.0041)


def random_model(chance, depth):
    """As typed, and as a function of GTC's uncertain numbers. Every argument stays in its function's domain."""
    if not depth:
        name = chance.choice("abcd")
        return name, lambda v: v[name]
    (p, f), (q, g) = random_model(chance, depth - 1), random_model(chance, chance.randrange(depth))
    return chance.choice(
        [
            (f"({p} + {q})", lambda v: f(v) + g(v)),
            (f"(-{p} - 2*{q})", lambda v: -f(v) - 2 * g(v)),
            (f"({p} * {q})", lambda v: f(v) * g(v)),
            (f"({p} / (1 + ({q})^2))", lambda v: f(v) / (1 + g(v) * g(v))),
            (f"((2 + sin({p}))^cos({q}))", lambda v: (2 + GTC.sin(f(v))) ** GTC.cos(g(v))),
            (f"sqrt(1 + abs({p} - pi))", lambda v: GTC.sqrt(1 + GTC.magnitude(f(v) - math.pi))),
            (f"ln(1 + exp(sin({p})))", lambda v: GTC.log(1 + GTC.exp(GTC.sin(f(v))))),
            (f"lg(2 + tan(cos({p})))", lambda v: GTC.log10(2 + GTC.tan(GTC.cos(f(v))))),
        ]
    )


@pytest.mark.parametrize("seed", range(40))
def test_random_models_agree_with_gtc(seed):
    chance, correlated = random.Random(seed), seed % 2
    model, function = random_model(chance, 4)
    figures = {name: (chance.uniform(-3, 3), chance.uniform(0.01, 0.2), chance.randint(2, 30)) for name in "abcd"}
    correlations = (("a", "b", D(0.5)), ("c", "b", D(-0.7))) if correlated else ()
    if correlated:
        inputs = tuple(given(name, x, u) for name, (x, u, _) in figures.items())
        theirs = {name: GTC.ureal(x, u, independent=False) for name, (x, u, _) in figures.items()}
    else:
        inputs = tuple(given(name, x, u, dof=dof) for name, (x, u, dof) in figures.items())
        theirs = {name: GTC.ureal(*each) for name, each in figures.items()}
    for a, b, r in correlations:
        GTC.set_correlation(float(r), theirs[a], theirs[b])
    y, linear = function(theirs), propagate(Budget(model, inputs, correlations))
    assert (linear.value, linear.u, linear.dof or math.inf) == pytest.approx((y.x, y.u, y.df), rel=1e-9)
    for row in linear.rows:
        assert row.sensitivity == pytest.approx(GTC.reporting.sensitivity(y, theirs[row.input.name]), rel=1e-9)


@pytest.mark.parametrize("dof", [1, 2, 3, 4, 13, 100, 999, 1000, 1001, 10**6])
@pytest.mark.parametrize("p", [0.5, 0.95, 0.9999])
def test_t_agrees_with_scipy(dof, p):
    assert float(t_factor(D(p), dof)) == pytest.approx(stdtrit(dof, (1 + p) / 2), rel=1e-9)
    assert t_coverage(2, min(dof, 1000)) == pytest.approx(2 * stdtr(min(dof, 1000), 2) - 1)


def test_whole_degrees_of_freedom_are_not_truncated_to_one_less():
    inputs = (read("a", "1000000.1 1000000.2 1000000.4 1000000.8"),)
    linear = propagate(Budget("a/7", inputs, coverage=D(0.95)))
    assert (linear.dof, round(linear.k, 3)) == (3, 3.182)
    assert codes(propagate(Budget("a", inputs))) == ["few_dof"]


def test_terms_that_cancel_leave_exactly_nothing():
    inputs = (given("a", 1, 1, "rectangular"), given("b", 1, 3, "rectangular"))
    linear = propagate(Budget("a - b/3", inputs, (("a", "b", D(1)),)))
    assert (linear.u, linear.dof, linear.rows[0].share, codes(linear)) == (0, None, None, ["zero_uncertainty"])


def test_exactly_a_fifth_is_not_minor():
    inputs = tuple(given(name, 0, a, "triangular") for name, a in zip("abc", (1, 0.2, 0.199), strict=True))
    assert [row.is_minor for row in propagate(Budget("a+b+c", inputs)).rows] == [False, False, True]


def test_an_exact_input_needs_no_derivative():
    linear = propagate(Budget("x^n", (given("x", -2, 0.1), given("n", 3, 0))))
    assert [row.sensitivity for row in linear.rows] == [12, None]


A, B, C = (given(name, 1, 0.1) for name in "abc")


@pytest.mark.parametrize(
    ("model", "inputs", "more", "field"),
    [
        ("a + d", (A,), {}, "model"),
        ("2", (), {}, "model"),
        ("1/(a - 1)", (A,), {}, "model"),
        ("sqrt(a - 1)", (A,), {}, "model"),
        ("abs(a - 1)", (A,), {}, "model"),
        ("exp(900a)", (A,), {}, "model"),
        ("exp(-900a)", (A,), {}, "model"),
        ("a", tuple(given("a" * n, 1, 1) for n in range(1, 202)), {}, "model"),
        ("a", (A, A), {}, "inputs.a.value"),
        ("a", (Input(name="a", kind="u", amount=D(1)),), {}, "inputs.a.value"),
        ("a", (given("a", 1, -1),), {}, "inputs.a.amount"),
        ("a", (given("a", 1, 1, "certificate"),), {}, "inputs.a.parameter"),
        ("a", (given("a", 1, 1, "trapezoidal", parameter=2),), {}, "inputs.a.parameter"),
        ("a", (given("a", 1, 1, dof=0),), {}, "inputs.a.dof"),
        ("a", (read("a", "1"),), {}, "inputs.a.readings"),
        ("a", (A,), {"k": D(0)}, "k"),
        ("a", (A,), {"coverage": D(95)}, "coverage"),
        ("a", (A,), {"k": D(2), "coverage": D(0.95)}, "coverage"),
        ("a", (A,), {"correlations": (("a", "a", D(1)),)}, "correlations"),
        ("a+b", (A, B), {"correlations": (("a", "b", D(1.01)),)}, "correlations"),
        ("a+b", (A, B), {"correlations": (("a", "b", D(0)), ("b", "a", D(1)))}, "correlations"),
        ("a+b+c", (A, B, C), {"correlations": (("a", "b", D(1)), ("b", "c", D(0.001)))}, "correlations"),
    ],
)
def test_a_refusal_names_its_field(model, inputs, more, field):
    with pytest.raises(Invalid) as refusal:
        propagate(Budget(model, inputs, **more))
    assert [fault.field for fault in refusal.value.faults] == [field]


def test_a_singular_matrix_is_allowed():
    assert propagate(Budget("a+b+c", (A, B, C), tuple((*pair, D(-0.5)) for pair in ("ab", "bc", "ac")))).u == 0


def test_names_come_in_order_and_positions_count_the_measurand():
    assert model_names("ρ = (m_2 − m_0) / sqrt(V·pi) + m_2") == ["m_2", "m_0", "V"]
    with pytest.raises(Invalid, match="position 7"):
        model_names("y = a $")


def test_a_budget_survives_json():
    budget = Budget("a+r", (A, read("r", "1.0 1.10")), (("a", "r", D(0.5)),), coverage=D(0.95))
    assert Budget.from_json(json.loads(json.dumps(budget.to_json()), parse_float=pytest.fail)) == budget


def test_the_working():
    budget = Budget("r * b", (read("r", "1 2 4"), given("b", 2, 0.3, "rectangular")), coverage=D(0.95))
    assert [(step.symbol, str(step.filled), str(step.result)) for step in propagate(budget).working("g")] == [
        ("y", "2.3333 · 2", "4.667"),
        ("u(r)", "1.528 / √3", "0.8819"),
        ("u(y; r)", "|2.000| · 0.8819", "1.764"),
        ("u(b)", "0.3 / √3", "0.1732"),
        ("u(y; b)", "|2.333| · 0.1732", "0.4041"),
        ("u", "√(1.764² + 0.4041²)", "1.81"),
        ("ν_eff", "1.810⁴ / (1.764⁴ / 2)", "2.21"),
        ("k", "t(0.95; 2)", "4.303"),
        ("U", "4.303 · 1.81", "7.79"),
    ]
