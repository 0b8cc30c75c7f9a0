from decimal import Decimal

import pytest

from common.errors import Invalid
from common.tables import Options, Source, read_series


def read(content, *, width=1, unit="mg/kg", **options):
    return read_series(Source(content), unit=unit, width=width, options=Options(**options))


def spelled(series):
    return " ".join(map(str, series.values))


def notes(series):
    return {note.code: str(note.message) for note in series.notes}


def faults(content, **options):
    with pytest.raises(Invalid) as refusal:
        read(content, **options)
    return refusal.value.faults


@pytest.mark.parametrize(
    "text",
    [
        "9,04\n9,10",
        "9,04\r\n\r\n9,10\r\n",
        "9,04,\n9,10,",
        "9,04;\n9,10;",
        "9,04; 9,10",
        "9,04\t9,10",
        "9,04 9,10",
        "9,04, 9,10",
        "9.04, 9.10",
        "9.04,9.10",
        "9,04 mg/kg\n9,10mg/kg",
        "9,04 mg/kg 9,10 mg/kg",
        "9,04;mg/kg\n9,10;mg/kg",
        "9,04;9,10;mg/kg",
        "Wert\n9,04\n9,10\nMittelwert: 9,07",
        "Wert, mg/kg\n9,04\n9,10",
        "Wert\n[mg/kg]\n9,04\n9,10",
        "Wert;9,04;9,10",
        "Werte: 9,04 9,10",
        "Schwefel (Probe A)\n9,04\n9,10\nn = 2",
        "Schwefel 2026\n9,04\n9,10",
        "Charge;4711\n\nNr;Schwefel\n1;9,04\n2;9,10\n\nGeprüft: Müller",
        "1\t9,04\n2\t9,10\nMW\t9,07\ns\t0,04",
        "1,9.04\n2,9.10",
        "1. 9,04\n2. 9,10",
        "Nr Wert\n1 9,04\n2 9,10",
        "Probe A 9,04\nProbe B 9,10",
        "Messung 1: 9,04\nMessung 2: 9,10",
        "21.12.2026 14:30;9,04\n22.12.2026 08:00;9,10",
        "Temperatur;Ergebnis;Einheit\n20,1;9,04;mg/kg\n20,3;9,10;mg/kg",
        "Messwert 1;Messwert 2;Mittelwert\n9,04;9,10;9,07",
        "Nr;1;2\nWert;9,04;9,10",
        "```\n| Nr | Wert |\n|---|---|\n| 1 | 9,04 |\n| 2 | 9,10 |\n```",
    ],
)
def test_what_people_paste(text):
    assert spelled(read(text)) == "9.04 9.10"


@pytest.mark.parametrize(
    "text",
    [
        "9,04;9,18\n9,1;9,2",
        "9,04 9,18\n9,1 9,2",
        "9.04,9.18\n9.1,9.2",
        "1;9,04;9,18\n2;9,1;9,2\n3;9,3;n.b.",
        "Probe;A;B;Differenz\n17;9,04;9,18;0,14\n4;9,1;9,2;0,1",
        "Messwert;\n9,04;9,18\n9,1;9,2",
        "Messwert 1 Messwert 2\n9,04 9,18\n9,1 9,2",
    ],
)
def test_duplicates(text):
    assert read(text, width=2).rows == ((Decimal("9.04"), Decimal("9.18")), (Decimal("9.1"), Decimal("9.2")))


@pytest.mark.parametrize(
    ("text", "width", "code"),
    [
        ("8,8,8", 1, "separator_unclear"),
        ("101 102 103", 1, "separator_unclear"),
        ("1 234,5 1 240,1", 1, "separator_unclear"),
        ("1 234,5\n2 240,1", 1, "separator_unclear"),
        ("1,234.5\n2,240.1", 1, "separator_unclear"),
        ("x,y\n1,5\n2,7", 1, "separator_unclear"),
        ("A,9,04\nB,9,18", 2, "separator_unclear"),
        ("9,04;20,1\n9,18;20,2", 1, "column_unclear"),
        ("Nr;1;2\nSchwefel;9,04;9,18\nTemperatur;20,1;20,2", 1, "column_unclear"),
        ("9,04\n9,18", 2, "column_unclear"),
        ("9,04,\n9,18,", 2, "column_unclear"),
        ("1;9,04\n2;9,18", 2, "column_unclear"),
        ("1.234\n1.236", 1, "mark_needed"),
        ("9,04\n9.18\n1.236", 1, "mark_needed"),
    ],
)
def test_asks_rather_than_guesses(text, width, code):
    assert faults(text, width=width, typed_mark=",")[0].code == code


def test_a_column_can_be_chosen_by_hand():
    assert spelled(read("9,04;20,1\n9,18;20,2", mapping={"value": 1})) == "20.1 20.2"


@pytest.mark.parametrize(
    ("content", "options", "expected", "mark"),
    [
        ("1.234\n9.5", {"typed_mark": ","}, "1.234 9.5", "."),
        ("1.234\n999,5", {"typed_mark": "."}, "1234 999.5", ","),
        ("1.234\n0.125", {}, "1.234 0.125", "."),
        ("1,234\n1,236", {"typed_mark": ","}, "1.234 1.236", ","),
        ("1.234\n1.236", {"mark": ","}, "1234 1236", ","),
        (b"Nr;Wert\n1;1.234\n2;1.236", {"typed_mark": "."}, "1234 1236", ","),
        (b"Nr;Wert\n1;1.234\n2;1.236", {"mark": "."}, "1.234 1.236", "."),
    ],
)
def test_a_lone_separator_before_three_digits(content, options, expected, mark):
    series = read(content, **options)
    assert (spelled(series), series.mark) == (expected, mark)
    assert "mark_assumed" in notes(series)


def test_the_page_does_not_decide_for_an_upload():
    assert faults(b"1,234\n1,236", typed_mark=",")[0].code == "mark_needed"


def test_spaces_may_group_thousands():
    assert spelled(read("1 234,5\n1 240,1\n999,0")) == "1234.5 1240.1 999.0"


def test_says_what_was_left_out():
    series = read("Titel\nWert\nn.b.\n< 3\n9,04\n-----\n9,1\nMittelwert 9,07")
    assert spelled(series) == "9.04 9.1"
    assert notes(series) == {
        "rows_skipped": "Rows skipped as title or summary: 1 (Titel), 8 (Mittelwert 9,07).",
        "no_number": "Cells without a number, left out: 2.",
        "censored": "Values with < or >, left out: 1.",
    }


@pytest.mark.parametrize("first", ["1O,2", "O,5", "nan", "#DIV/0!", "etwa 9,04", "1e99"])
def test_a_faulty_first_row_is_no_title(first):
    assert [fault.row for fault in faults(f"{first}\n9,04\n9,1\n9,2")] == [1]


def test_all_faults_come_at_once_up_to_a_limit():
    found = faults("Wert\n9,04\n\n1O,2\n9,1\nabc")
    assert [fault.row for fault in found] == [4, 6]
    assert str(found[0].message).startswith("Cell A4 (Wert): “1O,2” is not a number.")
    assert [fault.row for fault in faults("Wert\n" + "1O,2\n" * 3000)] == list(range(2, 202))


@pytest.mark.parametrize(
    "text", ["9,04 %", "Wert in %\n9,04", "Schwefel [mg/l]\n9,04", "Wert;Einheit\n9,04;%", "9,04;g\n9,1;g", "%\n9,04"]
)
def test_another_unit_is_refused(text):
    assert "The unit must be “mg/kg”" in str(faults(text)[0].message)


def test_units_must_agree_even_if_none_is_expected():
    assert faults("9,04 g\n9,1 kg", unit=None)[0].row == 2


@pytest.mark.parametrize("text", ["", " \n", "Wert", "Wert\nn.b.", "Nr;Wert\n1;\n2;"])
def test_nothing_to_read(text):
    assert "no values" in str(faults(text)[0].message)
