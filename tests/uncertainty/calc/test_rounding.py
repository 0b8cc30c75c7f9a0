import math
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from common.errors import Invalid
from methods.calc.resolution import check_resolution
from uncertainty.calc.rounding import ROUNDINGS, round_uncertainty, round_value

TEN = Fraction(10)


def to_multiple(number, step, rule):
    whole, rest = divmod(abs(number) / step, 1)
    if rule == "up":
        whole += rest > 0
    elif rest == Fraction(1, 2):
        whole += 1 if rule == "half-up" else whole % 2
    else:
        whole += rest > Fraction(1, 2)
    return whole * step * (-1 if number < 0 else 1)


def by_the_rules(value, U, resolution, rule):
    """The rules once more, in exact fractions: the value, U and the number of decimals."""
    place = next(p for p in range(-30, 30) if 100 * TEN**p > U)
    if to_multiple(U, TEN**place, rule) == 100 * TEN**place:
        place += 1
    if resolution:
        place = max(place, next(p for p in range(30, -30, -1) if resolution % TEN**p == 0))
    step = TEN**place
    rounded = to_multiple(U, step, rule)
    if U - rounded > U / 20:
        rounded = math.ceil(U / step) * step
    return to_multiple(value, max(step, resolution or 0), "half-up" if rule == "up" else rule), rounded, max(0, -place)


def decimals(digits):
    return st.builds(lambda n, exponent: Decimal(f"{n}e{exponent}"), digits, st.integers(-5, 2))


# Multiples of 5 and the numbers just under 1000 make ties and carries common.
sizes = st.integers(1, 10**6) | st.integers(1, 400).map(lambda n: 5 * n) | st.integers(985, 1060)


@settings(max_examples=500)
@given(
    decimals(sizes | sizes.map(lambda n: -n) | st.integers(-(10**39), 10**39)),
    decimals(sizes),
    st.none() | decimals(st.sampled_from([1, 2, 5, 10, 50])),
    st.sampled_from(ROUNDINGS),
)
def test_agrees_with_exact_fractions(value, U, resolution, rule):
    rounded, step = round_uncertainty(U, resolution, rule)
    printed = [f"{number:f}" for number in (round_value(value, step, resolution, rule), rounded)]
    *expected, places = by_the_rules(Fraction(value), Fraction(U), resolution and Fraction(resolution), rule)
    assert [Fraction(text) for text in printed] == expected
    assert [len(text.partition(".")[2]) for text in printed] == [places, places]
    assert printed[0].startswith("-") == (expected[0] < 0)
    assert Fraction(rounded) >= Fraction(U) * Fraction(95, 100)


@pytest.mark.parametrize(
    ("U", "rule", "expected"),
    [
        ("1.500000000000000000000000001", "up", "1.5"),
        ("1.5000000001", "up", "1.6"),
        ("1.249999999999999999999999999", "half-up", "1.3"),
        ("1.250000000000000000000000001", "half-even", "1.2"),
        ("0.9999999999999999999999999999", "half-up", "1.0"),
    ],
)
def test_noise_in_the_last_digit_decides_nothing(U, rule, expected):
    assert str(round_uncertainty(Decimal(U), None, rule)[0]) == expected


@pytest.mark.parametrize("resolution", ["0", "-1", "0.25", "3", "15", "NaN", "Infinity", "1." + "0" * 35 + "1"])
def test_refuses_an_odd_resolution(resolution):
    with pytest.raises(Invalid):
        check_resolution(Decimal(resolution))


@pytest.mark.parametrize("resolution", ["1", "0.10", "0.002", "500"])
def test_accepts_one_two_and_five(resolution):
    check_resolution(Decimal(resolution))
