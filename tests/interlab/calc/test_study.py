from decimal import Decimal
from math import sqrt

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from common.errors import Invalid
from interlab.calc.study import TEST_NAMES, evaluate_level, printed, without


def cells(*rows):
    return {chr(65 + at): [Decimal(x) for x in row.split()] for at, row in enumerate(rows)}


def codes(level):
    return {notice.code for notice in level.warnings}


# By hand: m = 5, s_r² = (2 + 8)/3, s_d² = (2·9 + 3·0 + 36)/2 = 27, n̄ = (6 − 14/6)/2 = 11/6.
UNEQUAL = cells("1 3", "3 5 7", "11")


def test_unequal_cells():
    level = evaluate_level(UNEQUAL)
    s_L2 = (27 - 10 / 3) / (11 / 6)
    assert (level.p, level.n, level.mean) == (3, 6, 5)
    assert (level.s_r**2, level.s_L**2, level.s_R**2) == pytest.approx((10 / 3, s_L2, s_L2 + 10 / 3))
    assert (level.r / level.s_r, level.R / level.s_R) == pytest.approx((1.96 * sqrt(2),) * 2)
    assert [cell.h for cell in level.cells] == pytest.approx([d / sqrt(22.5) for d in (-3, 0, 6)])
    assert [cell.k for cell in level.cells] == pytest.approx([sqrt(2 / 3), sqrt(4 / 3), None])
    assert list(level.tests) == list(TEST_NAMES)


def test_k_and_cochran_count_only_cells_with_replicates_and_take_the_smaller_size_in_a_tie():
    level = evaluate_level(UNEQUAL)
    assert level.k_critical[0] == pytest.approx(sqrt(2 / (1 + 1 / stats.f.ppf(0.95, 1, 1))))
    assert level.tests["cochran"].critical_1 == pytest.approx(1 / (1 + 1 / stats.f.ppf(0.995, 1, 1)))
    assert (level.tests["cochran"].labs, level.tests["cochran"].statistic) == (("B",), pytest.approx(2 / 3))


def test_the_variances_are_those_of_a_one_way_anova():
    groups = [[1.2, 1.5, 1.1], [2.0, 2.4], [1.7, 1.6, 1.9, 1.5]]
    level = evaluate_level(cells(*(" ".join(map(str, group)) for group in groups)))
    assert (level.s_d / level.s_r) ** 2 == pytest.approx(stats.f_oneway(*groups).statistic)


def test_a_negative_variance_between_labs_is_zero():
    level = evaluate_level(cells("10.0 10.4", "10.5 10.0", "10.1 10.5"))
    assert (level.s_L, level.s_R) == (0, pytest.approx(0.3082207001))


def test_a_far_lab_is_an_outlier_by_h_and_a_wide_one_by_k():
    level = evaluate_level(cells("0 1", "1 2", "0 1", "1 2", "0 1", "1 2", "-5 7", "-20 -21"))
    assert [cell.h_verdict for cell in level.cells] == ["ok"] * 7 + ["outlier"]
    assert [cell.k_verdict for cell in level.cells] == ["ok"] * 6 + ["outlier", "ok"]
    assert not level.warnings


def test_one_lab_is_refused_and_an_empty_cell_is_none():
    for few in ({}, cells("1 2"), cells("1 2", ""), without(UNEQUAL, ["A", "C"])):
        with pytest.raises(Invalid):
            evaluate_level(few)


def test_two_labs():
    level = evaluate_level(cells("1 3", "6 7"))
    assert (level.h_critical, level.cells[0].h_verdict) == (None, None)
    assert [name for name, test in level.tests.items() if test] == ["cochran"]
    assert codes(level) == {"few_labs", "not_tested"}


def test_one_result_per_lab_gives_only_the_reproducibility():
    level = evaluate_level(cells("1", "2", "3"))
    assert (level.s_r, level.s_L, level.r, level.k_critical, level.s_R) == (None, None, None, None, 1)
    assert "no_replicates" in codes(level)
    assert [step.symbol for step in level.working("g")] == ["m", "s_R", "R"]


def test_equal_results():
    level = evaluate_level(cells("0.1 0.1 0.1", "0.1 0.1", "0.10", "0.1 0.1"))
    assert (level.mean, level.s_r, level.R) == (0.1, 0, 0)
    assert {(cell.h, cell.k) for cell in level.cells} == {(None, None)}
    assert not any(level.tests.values())
    assert "no_spread" in codes(level)
    assert "no_spread_within" in codes(evaluate_level(cells("1 1", "2 2")))


def test_equal_means_that_no_float_can_hold_do_not_scatter():
    level = evaluate_level(cells("0.1 0.2 0.4", "0.3 0.3 0.1", "0 0 0.7 0.1 0.3 0.3"))
    assert (level.cells[0].h, level.tests["grubbs_high"]) == (None, None)


def test_the_working():
    level = evaluate_level(cells("1000000.1 1000000.3", "1000000.5 1000000.7"))
    steps = {step.symbol: step for step in level.working("g", intermediate=True)}
    assert list(steps) == ["m", "s_r", "s_d", "n̄", "s_between", "s_I", "r", "R_I"]
    assert (str(steps["m"].filled), steps["m"].result) == ("4000001.6 / 4", Decimal("1000000.4"))
    assert (str(steps["s_I"].filled), steps["s_I"].result) == ("√(0.2646² + 0.1414²)", Decimal("0.3"))


@pytest.mark.parametrize(
    ("value", "beside", "text"),
    [
        (53.7875, 2.407, "53.79"),
        (1000000.15, 0.1, "1000000.150"),
        (15483.67, 2403.3, "15480"),
        (0.9996, 0.9996, "1.00"),
        (-0.001, 2.0, "0.00"),
        (1000000.1, 0.0, "1000000.1"),
        (1 / 3, None, "0.3333"),
        (None, 1.0, "None"),
    ],
)
def test_printed(value, beside, text):
    assert str(printed(value, beside)) == text


@settings(max_examples=40, deadline=None)
@given(
    st.lists(st.lists(st.integers(-50, 50), min_size=1, max_size=4), min_size=2, max_size=9),
    st.integers(-(10**15), 10**15),
    st.sampled_from([Decimal("0.001"), Decimal("0.3"), Decimal(7000)]),
)
def test_shifting_and_scaling_the_data_shifts_and_scales_the_results(rows, shift, scale):
    plain = evaluate_level({str(at): [Decimal(x) for x in row] for at, row in enumerate(rows)})
    moved = evaluate_level({str(at): [(x + shift) * scale for x in row] for at, row in enumerate(rows)})
    assert moved.mean == pytest.approx((plain.mean + shift) * float(scale), rel=1e-14, abs=1e-9)
    for name in ("s_r", "s_L", "s_R", "r", "R"):
        figure = getattr(moved, name)
        assert (figure and figure / float(scale)) == pytest.approx(getattr(plain, name), abs=1e-5)

    def ratios(level):
        return [x for c in level.cells for x in (c.h, c.k)] + [t and t.statistic for t in level.tests.values()]

    assert ratios(moved) == pytest.approx(ratios(plain), abs=1e-9)
