from decimal import Decimal, localcontext

import pytest

from common.errors import Invalid, OutOfRange
from methods.calc import series
from methods.calc.precision import parse_limit


def numbers(text):
    return [Decimal(each) for each in text.split()]


@pytest.mark.parametrize("offset", ["1000000", "1" + "0" * 38])
def test_a_large_offset_loses_no_digit(offset):
    values = [Decimal(f"{offset}.{digit}") for digit in "2" + "13" * 5]
    with localcontext(prec=3):
        assert series.mean(values) == Decimal(f"{offset}.2")
        assert series.standard_deviation(values) == Decimal("0.1")
        assert series.spread(values) == Decimal("0.2")


def test_the_median_of_odd_and_even_counts():
    assert series.median(numbers("9 1 2")) == 2
    assert series.median(numbers("9 1 2 3")) == Decimal("2.5")


def test_one_value_has_no_standard_deviation():
    with pytest.raises(Invalid):
        series.standard_deviation(numbers("5"))


def test_the_last_digit_that_can_be_typed_exceeds_a_limit():
    assert series.exceeds(Decimal("9." + "9" * 39), Decimal("9." + "9" * 38 + "8"))
    assert not series.exceeds(Decimal(1), Decimal("0." + "9" * 44))


@pytest.mark.parametrize(
    ("given", "printed"),
    [("0.30001 0.29999", "0.30001 0.29999"), ("0.123456 0.3", "0.1235 0.3"), ("0.3 0.3", "0.3 0.3")],
)
def test_figures_near_a_limit_print_with_enough_digits(given, printed):
    assert [str(each) for each in series.told_apart(*numbers(given))] == printed.split()


def test_negative_numbers_are_bracketed_in_a_working():
    assert series.filled("{} − {}", *numbers("-1.5 -2")).text("de") == "-1,5 − (-2)"


def test_a_level_beyond_a_table_is_refused_on_the_limit_and_in_few_digits():
    with pytest.raises(OutOfRange, match=r"^3\.333333333 is beyond") as refusal:
        series.limit_at(parse_limit([[5, 1], [6, 2]]).at, series.mean(numbers("3 3 4")), "r")
    assert refusal.value.faults[0].field == "r"
