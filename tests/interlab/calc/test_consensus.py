from decimal import Decimal
from math import hypot

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from common.errors import Invalid
from interlab.calc.consensus import consensus, score_round

WILD = (
    "19.43 18.83 20.64 21.32 20.49 20.16 19.07 22.87 20.88 18.86 19.22 20.09 18.45 20.17 19.54 21.23 20.96 17.29 "
    "20.04 18.38 21.11 20.17 31 2 26"
)


def values(text):
    return [Decimal(x) for x in text.split()]


def cells(text):
    return {str(at): [x] for at, x in enumerate(values(text))}


def codes(result):
    return {notice.code for notice in result.warnings}


def test_three_wild_results():
    found = consensus(values(WILD))
    assert (found.n, found.median, found.warnings) == (25, 20.16, ())
    figures = (found.MADe, found.robust_mean, found.robust_sd, found.u_assigned)
    assert figures == pytest.approx((1.40885, 20.06504261, 1.507234845, 0.3768087111))
    assert found.nIQR == pytest.approx(0.7413 * stats.iqr(np.array(WILD.split(), float)))
    last = found.working("g")[-1]
    assert (str(last.filled), last.result) == ("1.25 · 1.507 / √25", Decimal("0.3768"))


@pytest.mark.parametrize("blunder", ["-1e9", "-1e50"])
def test_the_size_of_a_blunder_does_not_matter(blunder):
    found = consensus(values(WILD.replace(" 2 ", f" {blunder} ")))
    assert (found.robust_mean, found.robust_sd) == pytest.approx((20.06504261, 1.507234845))


def test_most_results_are_equal():
    found = consensus(values("5.0 5.0 5.0 5.0 5.1 4.8 5.6"))
    assert (found.MADe, found.robust_mean, found.robust_sd) == pytest.approx((0, 5.021807062, 0.1538949144))
    assert codes(found) == {"no_mad", "few_participants"}


@pytest.mark.parametrize("text", ["5 5", "5 5 5 5 5 5 5 5 5 6"])
def test_no_score_rests_on_a_collapsed_sd(text):
    found = score_round(cells(text))
    assert (found.consensus.robust_mean, found.consensus.robust_sd, found.sigma_pt) == (5, 0, None)
    assert {(score.z, score.rating) for score in found.scores} == {(None, None)}
    assert "no_robust_sd" in codes(found)


def test_one_value_is_refused():
    with pytest.raises(Invalid):
        consensus(values("1"))
    with pytest.raises(Invalid):
        score_round({"A": values("1 2")})


def test_a_score_on_a_limit_is_rated_exactly():
    found = score_round(cells("10.0 " * 12 + "10.4 10.5 9.4"), lambda x: x / 50)
    assert [(score.z, score.rating) for score in found.scores[-3:]] == [
        (2, "satisfactory"),
        (2.5, "questionable"),
        (-3, "unsatisfactory"),
    ]
    assert codes(found) == {"no_mad"}


def test_z_prime_takes_over_when_the_assigned_value_is_uncertain():
    own, given = score_round(cells(WILD)), score_round(cells(WILD), lambda x: Decimal(1))
    assert (own.uses_z_prime, given.uses_z_prime) == (False, True)
    assert own.scores[-1].z == pytest.approx((26 - 20.06504261) / 1.507234845)
    assert given.scores[-1].z == pytest.approx((26 - 20.06504261) / hypot(1, 0.3768087111))
    assert given.scale == pytest.approx(hypot(1, 0.3768087111))


def test_the_labs_means_are_scored():
    found = score_round({"A": values("1 3"), "B": values("4"), "C": values("5 6 7")})
    assert ([score.value for score in found.scores], found.consensus.robust_mean) == ([2, 4, 6], 4)


@settings(max_examples=40, deadline=None)
@given(
    st.lists(st.integers(-20, 20), min_size=2, max_size=25),
    st.integers(-(10**15), 10**15),
    st.sampled_from([Decimal("0.001"), Decimal("-0.3"), Decimal(7000)]),
)
def test_shifting_and_scaling_the_data_shifts_and_scales_the_results(numbers, shift, scale):
    plain, moved = consensus([Decimal(x) for x in numbers]), consensus([(x + shift) * scale for x in numbers])
    assert float(moved.assigned / scale - shift) == pytest.approx(plain.robust_mean, abs=1e-6)
    for name in ("MADe", "nIQR", "robust_sd", "u_assigned"):
        assert getattr(moved, name) / abs(float(scale)) == pytest.approx(getattr(plain, name), abs=1e-6)
