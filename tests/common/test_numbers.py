from contextlib import suppress
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from common.errors import Invalid
from common.numbers import Reading, holds_no_number, parse_number, parse_reading


@pytest.mark.parametrize(
    ("raw", "digits"),
    [
        ("8,8", "8.8"),
        ("8.80", "8.80"),
        ("−3,5", "-3.5"),
        ("– 3,5", "-3.5"),
        ("+2", "2"),
        (",5", "0.5"),
        ("1,2E-3", "0.0012"),
        ("1.234,5", "1234.5"),
        ("1,234.5", "1234.5"),
        ("1 234,5", "1234.5"),
        ("1\u202f234,567", "1234.567"),
        ("1'234.5", "1234.5"),
        ("1.234.567", "1234567"),
        ("\u00a0 8,8\n", "8.8"),
        ("1.234", "1.234"),
        ("1,234", "1.234"),
        ("-0,0", "0.0"),
        ("0e-9000", "0"),
        ("1e50", "1E+50"),
        ("1e-50", "1E-50"),
        (1.015, "1.015"),
        (0, "0"),
        (Decimal("8.80"), "8.80"),
    ],
)
def test_reads_the_digits_as_given(raw, digits):
    assert str(parse_number(raw)) == digits


@pytest.mark.parametrize(
    "raw",
    [
        *["", " ", "nan", "inf", "8,8,8", "1e999", "1e-51", "1,1e50", "1e" + "9" * 30, "1" * 41, "1" * 5000],
        *["8 8", "8, 8", "1\t234", "1\n234", "12.34,5", "1,234,5", "0.125,5", "1.234 567", "1_000", "--1", "1-2"],
        *["5²", "٣", "½", "1/2", "8,8 ± 1,5", "8,8 mg", "<3", "n.b."],
        *[True, None, [1], b"1", float("nan"), float("inf"), Decimal("sNaN"), 10**60],
    ],
    ids=lambda raw: repr(raw)[:20],
)
def test_refuses(raw):
    with pytest.raises(Invalid):
        parse_number(raw)


@pytest.mark.parametrize(
    ("raw", "mark", "expected"),
    [("1,234", ",", "1.234"), ("1.234", ".", "1.234"), ("0.125", ",", "0.125"), ("8.8", ",", "8.8")],
)
def test_a_form_reads_what_has_one_meaning(raw, mark, expected):
    assert parse_number(raw, mark=mark) == Decimal(expected)


@pytest.mark.parametrize(
    ("raw", "mark", "question"), [("1.234", ",", "1234 or 1,234"), ("-12,500 g", ".", "-12500 or -12.500")]
)
def test_a_form_asks_about_the_other_mark(raw, mark, question):
    with pytest.raises(Invalid, match=question):
        parse_number(raw, mark=mark, unit="g")


@pytest.mark.parametrize(
    ("raw", "unit"),
    [
        ("54 mg/kg", "mg/kg"),
        ("54ug/l", "µg/L"),
        ("54 ℃", "°C"),
        ("54%", "%"),
        ("54 eV", "eV"),
        ("54 0,1 mm", "0,1 mm"),
        ("54 × 0.1 mm", "0,1 mm"),
        ("54 1/10 mm", "1/10 mm"),
        ("54", "1"),
    ],
)
def test_accepts_its_own_unit(raw, unit):
    assert parse_number(raw, unit=unit) == 54


@pytest.mark.parametrize(
    ("raw", "unit"),
    [
        ("54 %", "mg/kg"),
        ("54 mPa", "MPa"),
        ("540,1 mm", "0,1 mm"),
        ("0,1 mm", "0,1 mm"),
        ("5,4 mm", "0,1 mm"),
        ("541/10 mm", "1/10 mm"),
        ("54 1", "1"),
        ("54 g", ""),
    ],
)
def test_refuses_another_unit(raw, unit):
    with pytest.raises(Invalid):
        parse_number(raw, unit=unit)


@pytest.mark.parametrize(
    ("raw", "text"), [("< 0,5", "<0.5"), (">500 g", ">500"), ("≤ 3", "≤3"), (">=−2", "≥-2"), ("8,80", "8.80")]
)
def test_readings(raw, text):
    assert str(parse_reading(raw, unit="g")) == text


@pytest.mark.parametrize("raw", ["<", "<<3", "<>3", "<BG", "3<"])
def test_a_bound_needs_one_sign_and_a_number(raw):
    with pytest.raises(Invalid):
        parse_reading(raw)


def test_cells_without_a_number():
    assert all(map(holds_no_number, ["n.b.", "N.N.", "<BG", "< LOQ", "-----", "–", "", " "]))
    assert not any(map(holds_no_number, ["0", "<3", "-1", "nan", "#DIV/0!"]))


@given(st.integers(-(10**40) + 1, 10**40 - 1), st.integers(-50, 10), st.sampled_from(["", "<", ">", "≤", "≥"]))
def test_a_reading_reads_back(digits, exponent, censor):
    reading = Reading(Decimal(f"{digits}e{exponent}"), censor)
    again = parse_reading(str(reading))
    assert (again, str(again)) == (reading, str(reading))


@given(st.integers(0, 10**15), st.integers(0, 99), st.sampled_from([".,", ",.", " ,", " .", "'."]))
def test_grouping_never_changes_the_value(whole, cents, marks):
    text = f"{whole:,}".replace(",", marks[0]) + f"{marks[1]}{cents:02}"
    assert parse_number(text) * 100 == whole * 100 + cents


@given(st.text("0123456789.,' -+eE<≤g×\t", max_size=12) | st.text(), st.sampled_from([None, "g", "0,1 g"]))
def test_any_text_is_read_or_refused(text, unit):
    with suppress(Invalid):
        assert parse_reading(text, mark=",", unit=unit).value.is_finite()
