import random
from decimal import Decimal

import pytest

from common.errors import Invalid
from methods.calc.precision import parse_limit
from methods.calc.repeatability import CRITERIA, judge_duplicates, judge_repeatability

SULFUR = "0,0553x + 0,55"
BORDERLINE = "9.17 9.67 8.44 8.99 8.68 9.71 9.18 8.86 8.4 8.9"


def judged(values, r=SULFUR):
    return judge_repeatability([Decimal(each) for each in values.split()], parse_limit(r).at)


def paired(pairs, r):
    return judge_duplicates([tuple(map(Decimal, pair.split())) for pair in pairs], parse_limit(r).at)


def codes(result):
    return [notice.code for notice in result.warnings]


@pytest.mark.parametrize(
    ("values", "figures", "passes"),
    [
        (
            "9.04 9.18 9.03 8.54 9.21 9.07 8.77 9.11 9.04 9.02",
            [9.001, 0.2006904748, 1.0477553, 2.536988134, 16.9189776],
            [True, True, True],
        ),
        (BORDERLINE, [9, 0.4496912521, 1.0477, 12.73912616, 16.9189776], [True, False, False]),
        (
            "9.1 8.91 9.97 9.78 7.26 7.82 8.98 8.81 9.24 9.24 10.53 8.34",
            [8.998333333, 0.9002811009, 1.047607833, 62.415667, 19.67513757],
            [False, False, False],
        ),
    ],
)
def test_worked_figures(values, figures, passes):
    result = judged(values)
    found = [result.mean, result.s, result.r, result.chi2, result.chi2_critical]
    assert list(map(float, found)) == pytest.approx(figures, rel=1e-8)
    assert result.passes == dict(zip(CRITERIA, passes, strict=True))
    assert [str(result.verdict(name, "")).startswith("Passed") for name in CRITERIA] == passes
    assert result.enough
    assert not result.warnings


def test_few_results_without_spread_are_answered_with_warnings():
    result = judged("0 0 0", "1")
    assert (result.s, result.enough, codes(result)) == (0, False, ["no_spread", "too_few"])
    assert result.working("g")


@pytest.mark.parametrize(
    ("values", "r", "criterion", "passes"),
    [
        ("10.1 10.4", "0.3", "range", True),
        ("10.1 10.4000000000000000000000000000001", "0.3", "range", False),
        ("3.3 3.3 3.4", "0.03x", "range", True),  # r = 0,1 at a mean of 10/3
        ("10 11", "1.96", "strict", True),  # s = 1/√2
        ("10 11", "1.9599999999999999999999999999999", "strict", False),
        ("1 2 3", "1.96*sqrt(2)", "strict", True),
    ],
)
def test_a_value_on_the_limit_is_judged_exactly(values, r, criterion, passes):
    assert judged(values, r).passes[criterion] is passes


@pytest.mark.parametrize(
    ("values", "r", "field"), [("5", "1", "values"), ("-1 1", "0.1x", "r"), ("1 2", "S", "variables")]
)
def test_refusals_name_their_field(values, r, field):
    with pytest.raises(Invalid) as refusal:
        judged(values, r)
    assert refusal.value.faults[0].field == field


def test_comparisons_and_working_show_the_numbers():
    result = judged(BORDERLINE)
    assert [(name, text.text("de"), passes) for name, text, passes in result.comparisons("g")] == [
        ("chi2", "12,74 ≤ 16,92", True),
        ("strict", "1,246 g > 1,048 g", False),
        ("range", "1,31 g > 1,048 g", False),
    ]
    assert {step.symbol: str(step.filled) for step in result.working("g")}["χ²"] == "9 · 0.4497² / 0.3780²"


def test_duplicates_against_a_constant_r():
    result = paired(["10.0 10.2", "20.4 20.0"] * 10, "0.4")
    # Σd² = 2, so s² = 0,05 and χ² = 20 · 0,05 · 7,6832 / 0,16.
    assert (result.n, result.dof, result.enough, result.r) == (20, 20, True, Decimal("0.4"))
    assert (float(result.s), result.chi2) == (pytest.approx(0.05**0.5), Decimal("48.02"))
    assert float(result.chi2_critical) == pytest.approx(31.410, abs=5e-4)
    assert result.passes == {"chi2": False, "strict": False, "range": True}


def test_each_pair_is_judged_at_its_own_level():
    result = paired(["99 101", "0.9 1.1"], "10 %")
    # d/r is 0,2 and 2. Against r at the grand mean, 5,05, the second pair would go unnoticed.
    assert result.chi2 == Decimal("4.04") * Decimal("3.8416")
    assert float(result.chi2) == pytest.approx(2 * 7.6832 * float(result.s / result.r) ** 2)
    assert not any(result.passes.values())
    assert "pair 2 differ by 0.2 g" in str(result.verdict("range", "g"))
    assert codes(result) == ["too_few", "levels_differ"]


def test_equal_duplicates_still_have_an_r():
    result = paired(["1 1", "7 7"], "x")
    assert (result.s, result.r, codes(result)[0]) == (0, 5, "no_spread")
    assert result.working("g")


@pytest.mark.parametrize("pairs", [[], ["1 2"], ["1 2", "1 2 3"]])
def test_duplicates_come_in_pairs(pairs):
    with pytest.raises(Invalid):
        paired(pairs, "1")


def failures(results):
    return [sum(not result.passes[name] for result in results) / len(results) for name in CRITERIA]


def test_how_often_a_lab_that_exactly_meets_r_fails():
    rng, r = random.Random(1), Decimal(1.96 * 2**0.5)
    results = [
        judge_repeatability([Decimal(f"{rng.gauss():.4f}") for _ in range(10)], lambda x: r) for _ in range(8000)
    ]
    chi2, strict, spread = failures(results)
    assert chi2 == pytest.approx(0.05, abs=0.008)
    assert [strict, spread] == pytest.approx([0.44, 0.63], abs=0.018)


def test_duplicates_fail_as_rarely_however_their_levels_lie():
    rng, share = random.Random(1), Decimal(0.0196 * 2**0.5)
    levels = [1.4**i for i in range(20)]

    def pairs():
        return [[Decimal(f"{rng.gauss(level, level / 100):.5f}") for _ in range(2)] for level in levels]

    chi2, strict, spread = failures([judge_duplicates(pairs(), lambda x: share * x) for _ in range(2000)])
    assert chi2 == pytest.approx(0.05, abs=0.015)
    assert [strict, spread] == pytest.approx([0.458, 1 - 0.95**20], abs=0.035)
