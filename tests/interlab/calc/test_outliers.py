from decimal import Decimal

import pytest

from interlab.calc import critical
from interlab.calc.outliers import propose_exclusions
from interlab.calc.study import evaluate_level
from scripts.double_grubbs import simulate

CALM = [-1.2, -0.8, -0.5, -0.2, 0, 0.1, 0.3, 0.6, 0.9, 1.1]


def cells(means, wide=()):
    halves = [*wide, *[0.1] * len(means)]
    return {str(at): [Decimal(str(m)) + k * Decimal(str(halves[at])) for k in (-1, 1)] for at, m in enumerate(means)}


def proposed(*arguments):
    return [(each.lab, str(each.reason.parameters["test"])) for each in propose_exclusions(cells(*arguments))]


def test_critical_values():
    assert critical.cochran(24, 6) == pytest.approx((0.1491467061, 0.1758203822))
    assert critical.grubbs(24) == pytest.approx((2.801551162, 3.111686525))
    assert critical.mandel_h(10) == pytest.approx((1.80, 2.18), abs=0.005)
    assert critical.mandel_k(10, 3) == pytest.approx((1.68, 2.00), abs=0.005)


@pytest.mark.parametrize(("p", "limits"), [(10, (0.1864, 0.1150)), (22, (0.4711, 0.3927)), (24, (0.4994, 0.4234))])
def test_the_double_grubbs_table_is_the_published_one(p, limits):
    assert critical.double_grubbs(p) == pytest.approx(limits, abs=0.001)


def test_the_table_runs_from_4_to_100_and_comes_from_the_script():
    assert [p for p in range(110) if critical.double_grubbs(p)] == list(range(4, 101))
    for p, limits in simulate(trials=100_000, most=8).items():
        assert critical.double_grubbs(p) == pytest.approx(limits, rel=0.15)


def test_a_statistic_on_its_limit_is_not_beyond_it():
    assert [critical.verdict(x, (2, 3)) for x in (2, 3, 3.1)] == ["ok", "straggler", "outlier"]
    assert [critical.verdict(x, (3, 2), smaller_is_worse=True) for x in (3, 2, 1)] == ["ok", "straggler", "outlier"]


def test_the_statistics_by_hand():
    tests = evaluate_level(cells([1, 2, 3, 4, 10])).tests  # mean 4, sum of squares 50
    found = {name: (test.labs, test.statistic) for name, test in tests.items()}
    assert found == {
        "cochran": (("0", "1", "2", "3", "4"), pytest.approx(0.2)),
        "grubbs_high": (("4",), pytest.approx(6 / 12.5**0.5)),
        "grubbs_low": (("0",), pytest.approx(3 / 12.5**0.5)),
        "double_grubbs_high": (("4", "3"), pytest.approx(2 / 50)),
        "double_grubbs_low": (("0", "1"), pytest.approx(86 / 3 / 50)),
    }


def test_a_straggler_stays():
    assert evaluate_level(cells([*CALM, 3.3])).tests["grubbs_high"].verdict == "straggler"
    assert proposed([*CALM, 3.3]) == []


def test_cochran_is_repeated_and_grubbs_follows():
    assert proposed([*CALM, 9], [2, 1e12]) == [("1", "Cochran"), ("0", "Cochran"), ("10", "Grubbs, highest mean")]


def test_grubbs_tests_the_other_side_without_the_first_outlier():
    assert proposed([*CALM, 9, -1e20]) == [("11", "Grubbs, lowest mean"), ("10", "Grubbs, highest mean")]


def test_two_that_mask_each_other_are_found_by_the_double_test_alone():
    assert proposed([*CALM, 9, 9.1]) == [(lab, "Grubbs, two highest means") for lab in ("11", "10")]
    assert proposed([*CALM, 9, 9.1, 99]) == [("12", "Grubbs, highest mean")]


def test_two_labs_always_remain():
    assert proposed([1, 2], [1e6]) == proposed([1]) == proposed([]) == []
    assert len(proposed([1, 1, 2, 2])) == 2


def test_the_reason_gives_the_figures():
    (proposal,) = propose_exclusions(cells([*CALM, 9]))
    assert str(proposal.reason).endswith("the statistic 2.920 is beyond the 1 % critical value 2.564.")
