from decimal import Decimal

import numpy as np
import pytest
from scipy import stats

from common.errors import Invalid
from methods.calc.validation.outliers import dixon_critical, grubbs_critical, nalimov_critical
from methods.calc.validation.screening import screen

ALPHA = Decimal("0.05")
VALUES = [Decimal(x) for x in ["10.1", "10.3", "9.9", "10.0", "10.2", "9.8", "11.6", "10.1"]]
# Dixon's table, at 5 % and 1 % for one end. Its third decimal is known to be rough.
DIXON = {3: (0.941, 0.988), 5: (0.642, 0.780), 7: (0.507, 0.637), 8: (0.554, 0.683), 10: (0.477, 0.597)}
DIXON |= {11: (0.576, 0.679), 13: (0.521, 0.615), 14: (0.546, 0.641), 20: (0.450, 0.535), 25: (0.406, 0.489)}


@pytest.mark.parametrize("n", DIXON)
def test_dixon_against_the_published_table(n):
    assert dixon_critical(n, 0.10) == pytest.approx(DIXON[n][0], abs=0.002)
    assert dixon_critical(n, 0.02) == pytest.approx(DIXON[n][1], abs=0.005)


def test_dixon_for_three_values_has_a_closed_form():
    tangent = np.tan(np.pi / 3 * 0.025)
    assert dixon_critical(3, 0.05) == pytest.approx((3**0.5 - tangent) / (3**0.5 + tangent), abs=1e-6)


def test_on_sound_series_grubbs_and_dixon_hold_their_level_and_nalimov_does_not():
    x = np.sort(np.random.default_rng(1).normal(size=(40_000, 30)))
    G = np.abs(stats.zscore(x, axis=1, ddof=1)).max(axis=1)
    assert np.mean(grubbs_critical(30, 0.05) < G) == pytest.approx(0.05, abs=0.004)
    assert np.mean((x[:, 2] - x[:, 0]) / (x[:, -3] - x[:, 0]) > dixon_critical(30, 0.05)) == pytest.approx(0.025, 0.1)
    assert np.mean(nalimov_critical(30, 0.05) < G * (30 / 29) ** 0.5) > 0.8


def test_grubbs_and_nalimov_against_published_tables():
    assert [grubbs_critical(10, 0.05), grubbs_critical(10, 0.01)] == pytest.approx([2.290, 2.482], abs=0.001)
    assert [nalimov_critical(3, 0.05), nalimov_critical(10, 0.05)] == pytest.approx([1.409, 1.895], abs=0.001)


@pytest.mark.parametrize("sign", [1, -1])
def test_the_statistics_at_either_end(sign):
    result, x = screen([sign * value for value in VALUES], ALPHA), np.array(VALUES, float)
    found, G = result.before, stats.zscore(x, ddof=1).max()
    tests = found.grubbs, found.dixon, found.nalimov
    assert [float(test.statistic) for test in tests] == pytest.approx([G, 1.3 / 1.7, G * (8 / 7) ** 0.5])
    assert {(test.position, test.outlier) for test in tests} == {(7, True)}
    assert (float(found.shapiro_w), float(found.shapiro_p)) == pytest.approx(tuple(stats.shapiro(x)))
    assert (result.passed, result.after, found.n) == (False, None, 8)
    assert {notice.code for notice in result.warnings} == {"nalimov_flags_often", "not_normal"}


def test_a_removal_shows_before_and_after_and_asks_for_new_values():
    result = screen(VALUES, ALPHA, [(7, "vial leaked")])
    assert (result.passed, result.before.mean, result.after.n) == (True, Decimal("10.25"), 7)
    assert float(result.after.mean) == pytest.approx(70.4 / 7)
    assert "2 to 3" in str(result.warnings[0].message)


def test_ties_a_large_offset_and_a_long_series():
    assert screen([Decimal(5)] * 7 + [Decimal(6)], ALPHA).before.dixon.statistic == 1
    shifted = screen([value + 10**20 for value in VALUES], ALPHA)
    assert float(shifted.before.shapiro_w) == pytest.approx(stats.shapiro(np.array(VALUES, float)).statistic)
    assert screen(VALUES * 4, ALPHA).before.dixon is None


@pytest.mark.parametrize(
    ("values", "alpha", "removed", "field"),
    [
        (VALUES[:2], ALPHA, [], "values"),
        (VALUES * 126, ALPHA, [], "values"),
        (VALUES[:1] * 5, ALPHA, [], "values"),
        (VALUES, Decimal(5), [], "alpha"),
        (VALUES, ALPHA, [(7, " ")], "removed"),
        (VALUES, ALPHA, [(9, "spilt")], "removed"),
        (VALUES, ALPHA, [(7, "spilt"), (7, "spilt")], "removed"),
        (VALUES[:3], ALPHA, [(1, "spilt")], "removed"),
    ],
)
def test_a_refusal_names_the_field(values, alpha, removed, field):
    with pytest.raises(Invalid) as refusal:
        screen(values, alpha, removed)
    assert refusal.value.faults[0].field == field
