from datetime import date, datetime
from decimal import Decimal
from zoneinfo import ZoneInfo

import pytest
from django.utils import translation

from common.errors import Invalid
from common.export import to_csv, to_xlsx
from common.numbers import Reading
from common.tables import Field, Options, Source, read_table

BERLIN = ZoneInfo("Europe/Berlin")
STUDY = [Field("lab", required=True), Field("level"), Field("value", "number", required=True)]
LIMS = [Field("sample"), Field("instrument"), Field("value", "reading", True), Field("measured_at", "moment")]


def read(content, fields=STUDY, replicates=False, **options):
    return read_table(Source(content), fields, zone=BERLIN, options=Options(**options), replicates=replicates)


def values(*args, **options):
    return [row.values for row in read(*args, **options).rows]


def results(*args, **options):
    return [f"{row['lab']}={row['value']}" for row in values(*args, **options)]


def faults(*args, **options):
    with pytest.raises(Invalid) as refusal:
        read(*args, **options)
    return refusal.value.faults


@pytest.mark.parametrize(
    "text",
    [
        "lab,value\n007,1234.5\nB,8",
        'lab,value,\r\n007,"1,234.5",\r\nB,8,\r\n',
        "lab, value\r007, 1234.5\rB, 8",
        "sep=;\nLabor;Wert\n007;1.234,5\nB;8",
        'Labor;Wert\n="007";1 234,5\nB\u00a0;\u200b8',
        " ERGEBNIS \tBemerkung\tTeilnehmer\n1234,5\ta;b\t007\n8\tc;d\tB",
        "lab|value\n007|1'234.5\nlab|value\nB|8",
        "Ringversuch, 2026;;\nLabor;Nord;\n;;\n;Labor;Wert\n;007;1234,5\n;;\n;B;8\n;Mittelwert;#DIV/0!\n;s;1",
        'lab,value,remark\n007,1234.5,"two\nlines, ""quoted"""\nB,8,#N/A',
    ],
)
def test_dialects(text):
    assert results(text.encode()) == ["007=1234.5", "B=8"]


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp850", "mac_roman"]
)
def test_encodings(encoding):
    content = "Gerät;Ergebnis [µg/kg]\nÖfen;< 3\n".encode(encoding)
    assert values(content, LIMS) == [{"instrument": "Öfen", "value": Reading(Decimal(3), "<"), "unit": "µg/kg"}]


def test_a_wide_study_gives_a_row_per_result():
    for header in ("Labor;Messwert 1;Messwert 2;Mittelwert", "Lab;1;2;SD"):
        table = read(f"{header}\nA;1,5;2,5;2\nB;<1;3;3\nC;4;;4", replicates=True)
        assert [(row.number, str(row.values["value"])) for row in table.rows] == [
            (2, "1.5"), (2, "2.5"), (3, "3"), (4, "4")
        ]  # fmt: skip
        assert [note.code for note in table.notes] == ["columns_ignored", "no_number", "censored"]


def test_replicates_without_a_header_are_not_dropped():
    assert faults("Labor;Messwert;\nA;1,5;2,5", replicates=True)[0].code == "column_missing"


def test_a_lab_may_be_called_like_a_statistic():
    table = read("lab;value\nAB;1\nSD;2")
    assert len(table.rows) == 2
    assert [note.code for note in table.notes] == ["row_doubtful"]
    assert results("lab;value\n1;1\n2;2\nSD;0,7") == ["1=1", "2=2"]


def test_faults_name_row_column_and_field():
    found = faults("lab;value\n1;1O,2\n\n;3\n2;n.b.\n3;<3\n#REF!;4")
    assert [(fault.row, fault.field) for fault in found] == [
        (2, "value"), (4, "lab"), (5, "value"), (6, "value"), (7, "lab")
    ]  # fmt: skip
    assert str(found[0].message).startswith("Cell B2 (value): “1O,2”")


@pytest.mark.parametrize(
    "text",
    [
        "lab,value\n1,10,1\n2,10.3",
        "lab,value,\n1,10,1\n2,10,3",
        "lab,value,remark\n1,10,1,\n2,10,3,",
        'lab;value;remark\n1;10;"open\n2;11;\n3;12;',
        'lab;value;remark\n1;10;"open\n2;11;"again\n3;12;',
        'lab;value;remark\n1;10;"\n2;11;"\n3;12;',
    ],
)
def test_slipped_rows_are_refused(text):
    assert faults(text)[0].row == 2


def test_missing_and_doubled_columns():
    assert [fault.field for fault in faults("a;b\n1;2")] == ["lab", "value"]
    assert faults("lab;Wert;Ergebnis\n1;2;3")[0].code == "column_unclear"


@pytest.mark.parametrize("text", ["Titel\nWer;x;Was\nA;;1,5\nB;;2", "A;;1,5\nB;;2"])
def test_mapping_by_hand(text):
    assert results(text, mapping={"lab": 0, "value": 2}) == ["A=1.5", "B=2"]
    assert faults(text, mapping={"lab": 0, "value": 9})[0].field == "value"


def test_headers_that_fit_two_fields():
    fields = [Field("level"), Field("sample"), Field("r", "number"), Field("R", "number")]
    assert read("Probe;R [%];r\na;2;1", fields).columns == {"sample": 0, "R": 1, "r": 2}
    assert read("Probe;R [%];r\na;2;1", fields).units == {"R": "%"}
    assert read("Probe;Probennummer\na;b", fields).columns == {"level": 0, "sample": 1}


def test_units_arrive_with_the_row_and_must_agree():
    assert [row.get("unit") for row in values("lab;Wert\n1;2 mg/kg\n2;3\n3;4%")] == ["mg/kg", None, "%"]
    assert values("lab;Wert\n-;[Pa]\n1;2")[0]["unit"] == "Pa"
    assert faults("lab;Wert [Pa];Einheit\n1;2;kPa")[0].row == 2


def test_the_column_decides_between_day_and_month():
    def first(text, **options):
        return values(text, LIMS, **options)[0]["measured_at"].at

    assert first("date,value\n03/04/2026 14:30,1\n13/04/2026,2") == datetime(2026, 4, 3, 14, 30, tzinfo=BERLIN)
    assert first("date,value\n03/04/2026,1\n04/13/2026,2").month == 3
    assert first("date,value\n03/04/2026,1", day_first=True).month == 4
    assert faults("date,value\n03/04/2026,1", LIMS)[0].field == "measured_at"


def test_integers():
    assert values("n;lab\n3,0;A", [Field("n", "integer")]) == [{"n": 3}]
    assert faults("n;lab\n3,5;A", [Field("n", "integer")])[0].row == 2


@pytest.mark.parametrize("language", ["de", "en"])
@pytest.mark.parametrize("write", [to_csv, to_xlsx])
def test_an_export_reads_back(write, language):
    fields = [Field("sample"), Field("value", "number"), Field("due", "date")]
    texts = ["=1+1", "-x", "@a", "+49 (0) 30", "007", 'a;b,"c"\nd', "'quoted'", "Weiß"]
    rows = [[text, Decimal("1.234"), date(2026, 3, 4)] for text in texts]
    with translation.override(language):
        content = write([[field.name for field in fields], *rows])
    assert [list(map(row.get, ("sample", "value", "due"))) for row in values(content, fields)] == rows
