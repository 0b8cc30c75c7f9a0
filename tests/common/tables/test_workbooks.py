from datetime import UTC, date
from decimal import Decimal

import pytest

from common.errors import Invalid
from common.tables import Field, Options, SheetNeeded, Source, read_series, read_table
from tests.common.tables.workbooks import CALCULATED, ERROR, PERCENT, UNCALCULATED, edited, ods, xls, xlsx, zipped

FIELDS = [Field("lab"), Field("value", "number"), Field("measured_at", "date")]
every_format = pytest.mark.parametrize("write", [xlsx, xls, ods])


def read(content, **options):
    return read_table(Source(content, "misnamed.csv"), FIELDS, zone=UTC, options=Options(**options)).rows


@every_format
def test_cells_keep_their_meaning(write):
    day = date(2026, 3, 4)
    cells = [(7.0, 0.1), ("007", 1.234), ("Süd", "8,8"), ("D", CALCULATED), ("E", PERCENT)]
    rows = read(write(S=[[], [None, "Titel"], [None, "Labor", "Wert", "Datum"], *([None, *row, day] for row in cells)]))
    assert [(row.number, row.values["lab"], str(row.values["value"])) for row in rows] == [
        (4, "7", "0.1"), (5, "007", "1.234"), (6, "Süd", "8.8"), (7, "D", "4"), (8, "E", "8.8")
    ]  # fmt: skip
    assert rows[0].values["measured_at"] == day
    assert rows[-1].values["unit"] == "%"


@every_format
def test_broken_cells_are_named(write):
    with pytest.raises(Invalid) as refusal:
        read(write(S=[["lab", "value"], [1, ERROR], [1, date(2026, 8, 8)], [2, 3, ERROR], [None, UNCALCULATED]]))
    error, day, formula = (str(fault.message) for fault in refusal.value.faults)
    assert error.startswith("Cell B2 (value): It holds the error #DIV/0!")
    assert day.startswith("Cell B3 (value): “2026-08-08” is not a number")
    assert formula.startswith("Cell B5 (value): Its formula has no stored value")


def test_a_placeholder_zero_is_no_stored_value():
    with pytest.raises(Invalid, match="A2"):
        read(edited(xlsx(S=[["value"], [CALCULATED]]), b"<v>4</v>", b"<v>0</v>"))


@every_format
def test_several_sheets_ask_which(write):
    content = write(One=[["value"], [1]], Empty=[], Two=[["value"], [2]])
    for sheet in (None, "Three"):
        with pytest.raises(SheetNeeded, match="One, Two") as refusal:
            read(content, sheet=sheet)
        assert (refusal.value.sheets, refusal.value.faults[0].field) == (("One", "Two"), "sheet")
    assert read(content, sheet="Two")[0].values == {"value": 2}
    assert read_series(Source(write(Empty=[], Data=[[1, 9.04], [2, 9.1]]))).values == (Decimal("9.04"), Decimal("9.1"))


def test_a_sheet_that_understates_its_size_is_read_whole():
    assert len(read(edited(xlsx(S=[["value"], [1], [2]]), b'ref="A1:A3"', b'ref="A1"'))) == 2


@every_format
def test_a_file_cut_short_is_refused(write):
    with pytest.raises(Invalid, match="cannot be read"):
        read(write(S=[["value"], [1]])[:300])


@pytest.mark.parametrize(
    "content",
    [
        b"%PDF-1.7\n1 0 obj",
        b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR",
        b"<html><table><tr><td>1</td></tr></table>",
        zipped({"letter.txt": "value\n1"}),
        edited(ods(S=[["value"], [1]]), b"<office:doc", b'<!DOCTYPE a [<!ENTITY b "c">]><office:doc'),
    ],
    ids=["pdf", "png", "html", "zip", "entities"],
)
def test_other_files_are_refused(content):
    with pytest.raises(Invalid, match="cannot be read"):
        read(content)


def test_shared_strings_are_joined_without_their_phonetics():
    kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"

    def links(**targets):
        tags = (f'<Relationship Id="{kind}" Type="{kinds}/{kind}" Target="{path}"/>' for kind, path in targets.items())
        return f"<Relationships>{''.join(tags)}</Relationships>"

    parts = {
        "_rels/.rels": links(officeDocument="xl/book.xml"),
        "xl/_rels/book.xml.rels": links(worksheet="/xl/one.xml", sharedStrings="words.xml"),
        "xl/book.xml": '<workbook><sheets><sheet name="S" r:id="worksheet"/></sheets></workbook>',
        "xl/words.xml": "<sst><si><t>lab</t></si><si><r><t>No</t></r><r><t>rd</t></r><rPh><t>x</t></rPh></si></sst>",
        "xl/one.xml": '<sheetData><row><c t="s"><v>0</v></c></row><row><c t="s"><v>1</v></c></row></sheetData>',
    }
    assert read(zipped(parts))[0].values == {"lab": "Nord"}
