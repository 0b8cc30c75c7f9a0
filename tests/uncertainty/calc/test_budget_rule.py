import json
import subprocess
import sys
from dataclasses import replace
from decimal import Decimal as Dec

import pytest

from common.errors import Invalid, OutOfRange
from uncertainty.calc.budget import Budget, BudgetRule, Input, budget_rule, simulate
from uncertainty.calc.evaluation import Result
from uncertainty.calc.validity import Validity
from uncertainty.calc.wording import Wording, state

VALIDITY = Validity(("Diesel",), Dec(-100), Dec(100))


def given(name, value, amount, kind="u", **more):
    return Input(name=name, kind=kind, value=Dec(value), amount=Dec(amount), **more)


def ruled(budget, mode="absolute", interval="linear", unit="g", **more):
    if interval != "linear":
        more.setdefault("simulation", simulate(budget, trials=200_000, seed=1))
    rule = budget_rule(budget, mode=mode, unit=unit, validity=VALIDITY, interval=interval, **more)
    return BudgetRule.from_json(json.loads(json.dumps(rule.to_json()), parse_float=pytest.fail))


def result(value, **variables):
    return Result(Dec(value), variables={name: Dec(x) for name, x in variables.items()})


def stated(rule, value, rounding="half-up", **variables):
    assert rule.working(result(value, **variables))
    return state(rule, result(value, **variables), Wording("g", rounding=rounding, language="en"))


RATIO = Budget("m / V", (given("m", "20", "0.06"), given("V", "2", "0.008")))
SKEWED = Budget("exp(x)", (given("x", "0", "0.3"),))


def test_absolute_and_relative():
    assert stated(ruled(RATIO), "40").text == "40.00 g ± 0.10 g (k=2)"
    assert stated(ruled(RATIO, "relative"), "-40").text == "-40.00 g ± 0.40 g (k=2)"
    with pytest.raises(Invalid, match="comes out as 0"):
        ruled(RATIO, "relative").evaluate(result("0"))
    with pytest.raises(OutOfRange):
        ruled(RATIO).evaluate(result("101"))
    with pytest.raises(Invalid, match="further variable m"):
        ruled(RATIO).evaluate(result("10", m="20"))


def test_an_exact_U_is_not_rounded_up():
    budget = Budget("a+b+c", tuple(given(name, "1", "0.75", "rectangular") for name in "abc"))
    assert stated(ruled(budget), "3", "up").text == "3.0 g ± 1.5 g (k=2)"


def test_inputs_come_with_the_result():
    rule = ruled(RATIO, "model")
    assert rule.variables == {"m": 20, "V": 2}
    assert stated(rule, "10").text == "10.00 g ± 0.10 g (k=2)"
    assert stated(rule, "18.00", m="36").text == "18.00 g ± 0.16 g (k=2)"
    assert [notice.code for notice in rule.evaluate(result("18", m="36.8")).warnings] == ["coarse_result"]
    with pytest.raises(Invalid) as refusal:
        rule.evaluate(result("10", V="0"))
    assert refusal.value.faults[0].field == "variables"


@pytest.mark.parametrize("wrong", [result("18.0", m="36.2"), result("18"), result("1E+1", m="28")])
def test_a_result_that_the_model_contradicts_is_refused_but_can_be_drawn(wrong):
    with pytest.raises(Invalid, match="the model gives"):
        ruled(RATIO, "model").evaluate(wrong)
    assert ruled(RATIO, "model").typical(wrong).value == wrong.value


@pytest.mark.parametrize(
    ("x", "more", "words"),
    [
        (given("x", "1", "1"), {}, "normal distribution this gives a coverage probability of about 95 %"),
        (given("x", "1", "1", dof=Dec(4)), {}, "4 effective degrees of freedom this gives a coverage probability of"),
        (given("x", "1", "1", dof=Dec(4)), {}, "about 88 %"),
        (given("x", "1", "1", dof=Dec(4)), {"coverage": Dec("0.95")}, "k = 2.78."),
        (given("x", "1", "1", "rectangular"), {"k": Dec("1.65")}, "it, this gives a coverage probability of about 95"),
        (given("x", "1", "1"), {"k": Dec("1.65")}, "about 90 %"),
    ],
)
def test_the_note_tells_the_coverage(x, more, words):
    note = stated(ruled(Budget("x", (x,), **more), omitted="drift"), "1").note
    assert words in note
    assert note.endswith("Sampling is not included. Left out: drift.")


def test_an_asymmetric_interval_reaches_the_sentence():
    # exp(±1.96 · 0.3) is 1.80 and 0.555, and the log-normal u is 0.321.
    rule = ruled(SKEWED, "relative", "symmetric")
    assert stated(rule, "10").text.startswith(("10.0 g (+8.0 / -4.4) g (k=2.", "10.0 g (+8.0 / -4.5) g (k=2."))
    assert "Monte Carlo" in stated(rule, "10").note
    up, down = rule.evaluate(result("10")), rule.evaluate(result("-10"))
    assert (down.minus, down.plus, float(up.U)) == (up.plus, up.minus, pytest.approx(float(up.k * up.u)))


def test_a_square_at_zero_needs_the_simulation():
    square = Budget("x^2", (given("x", "0", "0.5"),))
    evaluation = ruled(square, interval="shortest").evaluate(result("0"))
    assert (evaluation.minus, float(evaluation.plus)) == (0, pytest.approx(0.96, abs=0.01))
    with pytest.raises(Invalid, match="comes out as 0"):
        ruled(square)


@pytest.mark.parametrize(
    ("budget", "options", "field"),
    [
        (RATIO, {"mode": "other"}, "mode"),
        (RATIO, {"mode": "relative", "unit": "°C"}, "mode"),
        (RATIO, {"mode": "model", "interval": "shortest"}, "interval"),
        (RATIO, {"interval": "shortest", "simulation": None}, "interval"),
        (replace(RATIO, coverage=Dec("0.99")), {"interval": "shortest"}, "coverage"),
        (Budget("a²+b²+c²", tuple(given(name, "0", "1") for name in "abc")), {"interval": "symmetric"}, "interval"),
    ],
)
def test_what_cannot_be_stated_is_refused(budget, options, field):
    with pytest.raises(Invalid) as refusal:
        ruled(budget, **options)
    assert refusal.value.faults[0].field == field


def test_a_simulation_of_another_budget_is_refused():
    with pytest.raises(Invalid, match="as it is now"):
        ruled(RATIO, simulation=simulate(SKEWED, trials=1000, seed=1))


def test_a_statement_imports_neither_numpy_nor_scipy():
    budget = Budget("a*b", (given("a", "1", "1", dof=Dec(4)), given("b", "1", "1")), (("a", "b", Dec(1)),))
    rules = [ruled(replace(budget, coverage=Dec("0.95")), "model"), ruled(SKEWED, interval="shortest")]
    script = f"""
import sys, decimal
from uncertainty.calc.budget import BudgetRule
from uncertainty.calc.evaluation import Result
for stored in {[rule.to_json() for rule in rules]!r}:
    BudgetRule.from_json(stored).evaluate(Result(decimal.Decimal(1)))
print(*{{"numpy", "scipy"}} & set(sys.modules))
"""
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout.strip() == b""
