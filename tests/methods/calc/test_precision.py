import json
from decimal import Decimal

import pytest

from common.errors import Invalid, OutOfRange
from methods.calc.precision import Precision, check_precision, covers, overlaps, parse_limit, select_precision

TABLE = [[48, 3.8], [52, 4.3]]


def precision(low=None, high=None, R="2", r=None, **more):
    low, high = (None if end is None else Decimal(end) for end in (low, high))
    return Precision(R=parse_limit(R), r=r and parse_limit(r), low=low, high=high, **more)


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("owns_low", [False, True])
def test_a_shared_value_belongs_to_the_lower_range_unless_the_upper_owns_it(order, owns_low):
    lower, upper = precision(3, 60, owns_low=True), precision(60, 500, owns_low=owns_low)
    statements = [lower, upper][::order]
    assert select_precision(statements, Decimal(60)) is (upper if owns_low else lower)
    assert select_precision(statements, Decimal(3)) is lower
    assert select_precision(statements, Decimal(500)) is upper


def test_a_result_in_a_gap_is_told_the_ranges():
    with pytest.raises(OutOfRange, match="3 to 60 mg/kg; ≥ 100 mg/kg") as caught:
        select_precision([precision(100), precision(3, 60)], Decimal(61), unit="mg/kg")
    assert caught.value.faults[0].field == "value"


def test_a_table_bounds_an_open_range():
    with pytest.raises(OutOfRange, match="48 to 52"):
        select_precision([precision(R=TABLE)], Decimal(47))


def test_the_named_matrix_wins_where_it_has_a_statement():
    general, diesel = precision(0, 100), precision(3, 60, matrix="Diesel")
    assert select_precision([general, diesel], Decimal(10), " diesel") is diesel
    assert select_precision([general, diesel], Decimal(80), "Diesel") is general
    assert select_precision([general, diesel], Decimal(10), "petrol") is general
    assert select_precision([general, diesel], Decimal(10)) is general
    assert select_precision([diesel], Decimal(10)) is diesel


@pytest.mark.parametrize(("known", "named"), [(["diesel", "petrol"], ""), (["diesel"], "petrol")])
def test_a_missing_or_unknown_matrix_is_refused(known, named):
    with pytest.raises(Invalid, match="diesel") as caught:
        select_precision([precision(matrix=matrix) for matrix in known], Decimal(1), named)
    assert caught.value.faults[0].field == "matrix"


def test_without_a_statement_other_routes_are_offered():
    with pytest.raises(Invalid, match="budget"):
        select_precision([], Decimal(1))


@pytest.mark.parametrize(
    ("statement", "field"),
    [
        (precision(3, 3), "high"),
        (precision(40, 52, R=TABLE), "low"),
        (precision(48, 53, R=TABLE), "high"),
        (precision(53, None, R=TABLE), "low"),
        (precision(48, None, R="9", r=TABLE), "high"),
        (precision(0, 10, R="5 - x"), "R"),
        (precision(0, 10, R="(x - 5)^2 - 1"), "R"),
        (precision(0, 10, r="1 - x"), "r"),
        (precision(1, 10, r="0,3x"), "r"),
        (precision(r="3"), "r"),
        (precision(0, 100, r=[[0, 1], [1, 3], [2, 1], [100, 1]]), "r"),
    ],
)
def test_a_faulty_statement_names_its_field(statement, field):
    with pytest.raises(Invalid) as caught:
        check_precision(statement)
    assert [fault.field for fault in caught.value.faults] == [field]


@pytest.mark.parametrize(
    "statement",
    [precision(R="0,071x"), precision(R=TABLE, r="1"), precision(0, 9, R="S - x"), precision(-40, 0, "3 − 0,06x", "3")],
)
def test_sound_statements_pass(statement):
    check_precision(statement)


def test_touching_is_not_overlapping():
    assert not overlaps(precision(3, 60), precision(60, 500))
    assert not overlaps(precision(3, 60), precision(3, 60, matrix="diesel"))
    assert overlaps(precision(3, 60, matrix="Diesel"), precision(59, matrix="diesel"))
    assert overlaps(precision(), precision())


def test_covering_leaves_no_gap():
    statements = [precision(3, 60, matrix="diesel"), precision(60, 500), precision(501, 600)]
    assert covers(statements, "diesel", Decimal(3), Decimal(500))
    assert not covers(statements, "petrol", Decimal(3), Decimal(500))
    assert not covers(statements, "diesel", Decimal(3), Decimal(600))
    assert not covers(statements, "diesel", Decimal(3), None)
    assert not covers([], "", Decimal(3), Decimal(4))


def test_survives_json():
    original = precision(0, "52.0", "2 + S", TABLE, matrix="diesel", owns_low=True, clause="11", ring_trial=True, id=7)
    assert Precision.from_json(json.loads(json.dumps(original.to_json()))) == original
