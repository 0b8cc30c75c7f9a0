import random
from decimal import Decimal

import numpy as np
import pytest
from scipy import stats

from methods.calc.control import Summary, compare_periods, summarise


def drawn(n, mean, s, seed=1):
    draw = random.Random(seed)
    return [Decimal(f"{draw.gauss(mean, s):.4f}") for _ in range(n)]


def floats(values):
    return np.array(values, dtype=float)


def test_the_figures_of_a_period():
    values = drawn(40, 10, 0.2)
    x, summary = floats(values), summarise(values, R=Decimal(1))
    A2 = stats.anderson(x, method="interpolate").statistic
    expected = x.mean(), x.std(ddof=1), A2 * (1 + 0.75 / 40 + 2.25 / 1600), 1 / (1.96 * 2**0.5 * x.std(ddof=1))
    assert floats([summary.mean, summary.s, summary.anderson_darling, summary.tpi]) == pytest.approx(expected)
    assert summary.is_normal
    assert summarise([value + 10**20 for value in values]).anderson_darling == summary.anderson_darling


def test_a_wild_value_leaves_the_statistic_finite():
    summary = summarise([*drawn(3000, 10, 0.2), Decimal("1e50")])
    assert (summary.anderson_darling.is_finite(), summary.is_normal) == (True, False)


def test_what_cannot_be_had_is_none():
    two = Decimal(2)
    assert summarise([], R=two) == Summary(0, None, None, None, None, None)
    assert summarise([two], R=two) == Summary(1, 2, None, None, None, None)
    assert summarise([two] * 9, R=two) == Summary(9, 2, 0, None, None, None)
    assert summarise(drawn(7, 0, 1)).anderson_darling is None
    for values in ([], [two], [two] * 9):
        assert compare_periods(summarise(values), summarise(drawn(9, 0, 1))) is None
        assert compare_periods(summarise(drawn(9, 0, 1)), summarise(values)) is None


@pytest.mark.parametrize(
    ("mean", "s", "changed"), [(10, 0.2, (False, False)), (10.3, 0.2, (False, True)), (9, 0.7, (True, True))]
)
def test_F_and_t_as_scipy_has_them(mean, s, changed):
    old, new = drawn(30, 10, 0.2), drawn(21, mean, s, seed=2)
    found = compare_periods(summarise(old), summarise(new))
    narrow, wide = sorted((floats(old), floats(new)), key=lambda x: x.var(ddof=1))
    t = stats.ttest_ind(narrow, wide, equal_var=not changed[0])
    F, F_critical = wide.var(ddof=1) / narrow.var(ddof=1), stats.f.ppf(0.975, len(wide) - 1, len(narrow) - 1)
    expected = F, F_critical, abs(t.statistic), t.df, stats.t.ppf(0.975, t.df)
    assert floats([found.F, found.F_critical, found.t, found.t_dof, found.t_critical]) == pytest.approx(expected)
    assert tuple("has changed" in str(verdict) for verdict in found.verdicts("g")) == changed
    assert ("ν" in [step.symbol for step in found.working("g")]) == changed[0]


def test_the_working_has_its_numbers_filled_in():
    found = compare_periods(*(summarise([Decimal(x) for x in values]) for values in ((1, 2, 3), (3, 5, 7))))
    assert [(str(step.filled), str(step.result)) for step in found.working("g")] == [
        ("2² / 1²", "4"),
        ("F(0.975; 2; 2)", "39.00"),
        ("√((2 · 1² + 2 · 2²) / 4)", "1.581"),
        ("|2 − 5| / (1.581 · √(1/3 + 1/3))", "2.32"),
        ("t(0.975; 4)", "2.78"),
    ]
    assert (
        str(found.verdicts("g")[1])
        == "The mean has not changed significantly: it was 2 g and is 5 g (t = 2.32 ≤ 2.78)."
    )
