"""Second method, spiking, levels, yes/no tests and robustness: against scipy, and by hand."""

from decimal import Decimal

import numpy as np
import pytest
from scipy import stats

from common.errors import Invalid
from methods.calc.validation.robustness import write_plan
from methods.calc.validation.second_method import compare_methods
from methods.experiments import kind_named

SPIKE = {"spiked": ["11", "12", "13"], "unspiked": ["1", "3"], "added": "10"}
RUNS = {"factors": ["pH", "time"], "results": ["13", "13", "12", "12", "10", "10", "9", "9"], "s": "1", "dof": "10"}


def evaluate(name, **inputs):
    return kind_named(name).evaluate(inputs, "mg/kg")


def codes(outcome):
    return {notice.code for notice in outcome.notices}


def at(level, values):
    return {"level": level, "values": values.split()}


def counts(*rows):
    return [dict(zip(("level", "tested", "positive"), row, strict=True)) for row in rows]


@pytest.mark.parametrize("shift", [0, 0.1, -1])
def test_the_paired_test_agrees_with_scipy(shift):
    random = np.random.default_rng(1)
    reference = random.uniform(5, 50, 12).round(2)
    own = (reference + random.normal(shift, 0.3, 12)).round(2)
    expected = stats.ttest_rel(own, reference)
    found = compare_methods(*([Decimal(str(x)) for x in column] for column in (own, reference)))
    assert (float(found.t), float(found.p)) == pytest.approx((abs(expected.statistic), expected.pvalue))
    assert float(found.bias + found.half_width) == pytest.approx(expected.confidence_interval().high)
    assert found.passed == (expected.pvalue >= 0.05)


def test_the_bias_keeps_its_sign_and_its_percentage_does_not():
    outcome = evaluate("second_method", own=["9", "18", "27"], reference=[Decimal(10), Decimal(20), Decimal(30)])
    assert outcome.figures == {"bias": -2, "bias_percent": 10}
    assert "-2 mg/kg" in str(outcome.finding).replace("\u00a0", " ")
    assert codes(outcome) == {"too_few"}


def test_there_is_no_percentage_of_a_mean_of_zero():
    assert "bias_percent" not in evaluate("second_method", own=[-1, 1, 3], reference=[-1, 0, 1]).figures


def test_recovery_by_hand():
    outcome = evaluate("spiking", **SPIKE, u_added="0.5")
    assert (outcome.figures["recovery"], outcome.passed) == (100, True)
    assert float(outcome.figures["u_recovery"]) == pytest.approx(100 * ((1 / 3 + 1) / 100 + 0.05**2) ** 0.5)
    low = evaluate("spiking", spiked=["7.9", "8", "8.1"], unspiked=["0", "0"], added="10")
    assert (low.figures["recovery"], low.figures["bias_percent"], low.passed) == (80, 20, False)


def test_the_limit_is_the_lowest_level_from_which_all_are_precise():
    levels = [at("8", "7 8 9"), at("1", "0.9 1 1.1"), at("2", "1 2 3"), at("4", "3 4 5")]  # 12.5, 10, 50 and 25 %
    outcome = evaluate("levels", levels=levels, specification_limit="7.9")
    assert (outcome.figures, outcome.passed) == ({"quantification_limit": 4}, True)
    assert codes(outcome) == {"too_few", "not_monotonic", "above_half_specification"}
    assert "above_half_specification" not in codes(evaluate("levels", levels=levels, specification_limit="8"))


def test_a_level_with_a_negative_mean_is_not_precise():
    outcome = evaluate("levels", levels=[at("1", "0.9 1 1.1"), at("2", "-2 -2.1 -1.9")])
    assert (outcome.figures, outcome.passed) == ({}, False)


@pytest.mark.parametrize(
    ("rows", "figures", "warned"),
    [
        ([(0, 20, 0), (1, 10, 9), (2, 10, 10)], {"decision_limit": 2, "blank_count": 20}, set()),
        ([(3, 9, 9), (1, 9, 9), (2, 9, 8)], {"decision_limit": 3}, {"no_blanks", "not_monotonic"}),
        ([(0, 20, 1), (2, 10, 10)], {"blank_count": 20}, set()),
        ([(0, 2, 0), (2, 10, 9)], {"blank_count": 2}, {"too_few"}),
    ],
)
def test_the_decision_limit_of_a_yes_no_test(rows, figures, warned):
    outcome = evaluate("detection", levels=counts(*rows))
    assert (outcome.figures, outcome.passed, codes(outcome)) == (figures, "decision_limit" in figures, warned)


@pytest.mark.parametrize("factors", range(1, 12))
def test_each_plan_is_balanced_and_orthogonal(factors):
    plan, runs = np.array(write_plan([f"F{i}" for i in range(factors)]).plan), 8 if factors <= 7 else 12
    assert not plan.sum(axis=0).any()
    assert (plan.T @ plan == runs * np.eye(factors)).all()


def test_without_results_there_is_only_the_plan():
    outcome = evaluate("robustness", factors=["pH", "time"])
    assert (outcome.passed, outcome.figures, len(outcome.tables[0][2]), outcome.charts()) == (None, {}, 8, ())


def test_effects_by_hand():
    outcome = evaluate("robustness", **RUNS)
    assert (outcome.figures, outcome.passed) == ({"largest_effect": 3}, False)
    assert [[row[1], str(row[2])] for row in outcome.tables[1][2]] == [[3, "yes"], [1, "no"]]
    assert float(outcome.steps[-1].result) == pytest.approx(2.228 * 0.5**0.5, abs=0.001)
    assert evaluate("robustness", **RUNS | {"s": "2"}).passed


@pytest.mark.parametrize(
    ("name", "inputs", "field"),
    [
        ("second_method", {"own": [1, 2], "reference": [2, 1]}, "own"),
        ("second_method", {"own": [1, 2, 3], "reference": [2, 1]}, "reference"),
        ("second_method", {"own": [1, 2, 3], "reference": [1, 2, 3]}, "own"),
        ("second_method", {"own": [1, 2, 3], "reference": [2, 3, 4]}, "own"),
        ("second_method", {"own": [1, "x", 3], "reference": [2, 3, 4]}, "own[1]"),
        ("spiking", SPIKE | {"added": "0"}, "added"),
        ("spiking", SPIKE | {"u_added": "-1"}, "u_added"),
        ("spiking", SPIKE | {"unspiked": [1]}, "unspiked"),
        ("spiking", SPIKE | {"spiked": [12, 12, 12]}, "spiked"),
        ("spiking", SPIKE | {"unspiked": [20, 21]}, "spiked"),
        ("spiking", SPIKE | {"unspiked": [10, 12]}, "added"),
        ("levels", {"levels": [at(1, "1 2 3")]}, "levels"),
        ("levels", {"levels": [at(1, "1 2 3"), at("1.0", "1 2 3")]}, "levels"),
        ("levels", {"levels": [at(1, "1 2 3"), at(2, "2 2 2")]}, "levels"),
        ("levels", {"levels": [at(1, "1 2 3"), at(2, "2 3")]}, "levels"),
        ("levels", {"levels": [at(1, "1 2 3"), at(0, "1 2 3")]}, "levels"),
        ("detection", {"levels": []}, "levels"),
        ("detection", {"levels": counts((0, 5, 0))}, "levels"),
        ("detection", {"levels": counts((1, 5, 6))}, "levels"),
        ("detection", {"levels": counts((1, 0, 0))}, "levels"),
        ("robustness", {"factors": list("abcdefghijkl")}, "factors"),
        ("robustness", {"factors": ["pH", "PH"]}, "factors"),
        ("robustness", RUNS | {"results": [1, 2]}, "results"),
        ("robustness", RUNS | {"results": [1] * 8}, "results"),
        ("robustness", RUNS | {"s": None}, "s"),
        ("robustness", RUNS | {"dof": 0}, "dof"),
    ],
)
def test_a_refusal_names_the_field(name, inputs, field):
    with pytest.raises(Invalid) as refusal:
        evaluate(name, **inputs)
    assert refusal.value.faults[0].field == field
