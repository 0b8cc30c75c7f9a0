from decimal import Decimal

import pytest

from common.errors import Invalid, OutOfRange
from methods.calc.precision import parse_limit


@pytest.mark.parametrize(
    ("source", "x", "expected"),
    [
        (0.5, 1, "0.5"),
        (1e-7, 1, "1e-7"),
        ("22\n", 1, "22"),
        ("x + X", 2, "4"),
        ([[48, 3.8], [52, 4.3]], 51, "4.175"),
        ([[48, "3,8"], [52, 4.3]], 48, "3.8"),
        ([[56, 4.8], [52, 4.3], [48, 3.8]], 56, "4.8"),
        ([[1.125, 1.375], [2.125, 2.375]], 2, "2.25"),
        ("x\tR\r\n48\t3,8\r\n52\t4,3\r\n", 51, "4.175"),
        ("48; 3.8;\n\n52; 4.3;", 52, "4.3"),
        ("0\t1.125\n2\t1.5", 0, "1.125"),
    ],
)
def test_every_shape_is_read_and_reads_back(source, x, expected):
    limit = parse_limit(source)
    assert limit.at(Decimal(x)) == Decimal(expected)
    assert parse_limit(limit.source) == limit


@pytest.mark.parametrize(
    "source",
    [
        *[0, -1, "2 - 2", "", None, True, {"x": 1}, ";", "x;R"],
        *[[], [1, 2], [[1, 2]], [[1, 2], [1, 3]], [[1, 2], [3, 3], [2, 4]], [[1, 2], [2, 0]], [[1, 2], [2, 3, 4]]],
    ],
)
def test_refuses(source):
    with pytest.raises(Invalid):
        parse_limit(source)


@pytest.mark.parametrize("source", ["500;2,5\n1.000;4,5", "1.000;50\n2.000;80", "1,000\t50\n2,000\t80"])
def test_a_pasted_thousand_is_never_taken_for_one(source):
    with pytest.raises(Invalid, match="two ways"):
        parse_limit(source)


def test_a_table_is_not_extrapolated():
    limit = parse_limit([[48, 3.8], [52, 4.3]])
    assert limit.span == (48, 52)
    assert limit.shown("de") == "48 → 3,8; 52 → 4,3"
    with pytest.raises(OutOfRange, match="48 to 52"):
        limit.at(Decimal("52.0001"))


@pytest.mark.parametrize("formula", ["1 - x", "-x", "1/(x - 1)", "x - x/3*3", "1e50*10x"])
def test_a_limit_must_come_out_positive_and_finite(formula):
    with pytest.raises(Invalid, match="At x = 1"):
        parse_limit(formula).at(Decimal(1))


def test_a_further_variable_must_be_given():
    limit = parse_limit("2 + 1,5S + 0X")
    assert limit.variables == {"S"}
    assert limit.at(Decimal(250), {"S": Decimal(2)}) == 5
    with pytest.raises(Invalid) as caught:
        limit.at(Decimal(250))
    assert caught.value.faults[0].field == "variables"
