import subprocess
import sys
from datetime import UTC

import pytest

from common.errors import TooLarge
from common.tables import Field, Source, read_table
from tests.common.tables.workbooks import edited, ods, xls, xlsx, zipped

FIELDS = [Field("lab"), Field("level"), Field("value", "number")]
SMALL = [["value"], [1]]
ROW, CELL = b"<table:table-row>", b"<table:table-cell office"


def repeated(rows, columns):
    content = edited(ods(S=SMALL), ROW, b'<table:table-row table:number-rows-repeated="%d">' % rows)
    return edited(content, CELL, b'<table:table-cell table:number-columns-repeated="%d" office' % columns)


OVERSIZED = {
    "bytes": (lambda: b"1" * (20 * 2**20 + 1), "20 MB"),
    "rows": (lambda: b"value\n" + b"1\n" * 300_000, "200000 rows"),
    "columns": (lambda: b"value" + b";x" * 500 + b"\n1;2", "500 columns"),
    "one endless row": (lambda: b"lab;value\n" + b"1;" * 5_000_000, "500 columns"),
    "zip bomb": (lambda: zipped({"content.xml": bytes(30 * 2**20)}), "200 MB"),
    "claimed size": (lambda: edited(xlsx(S=SMALL), b"A1:A2", b"A1:XFD1048576"), "200000 rows"),
    "far cell": (lambda: edited(xlsx(S=SMALL), b'r="A2"', b'r="XFD2"'), "500 columns"),
    "repeated rows": (lambda: repeated(10**9, 1), "200000 rows"),
    "repeated columns": (lambda: repeated(1, 10**9), "500 columns"),
    "repeated both": (lambda: repeated(90_000, 500), "cells"),
    "far corner": (lambda: xls(S=[["value"], *[[]] * 65_000, [None] * 255 + [1]]), "cells"),
}


@pytest.mark.parametrize("case", OVERSIZED)
def test_too_large_is_refused(case):
    make, limit = OVERSIZED[case]
    source = Source(make())
    with pytest.raises(TooLarge, match=limit):
        read_table(source, FIELDS, zone=UTC)


def test_a_large_study_is_read_whole():
    rows = (f"L{at // 120};{at % 20};{at // 100},{at % 100:02}\n" for at in range(120_000))
    source = Source(("lab;level;value\n" + "".join(rows)).encode())
    table = read_table(source, FIELDS, zone=UTC, replicates=True)
    assert len(table.rows) == 120_000


def test_the_reader_loads_nothing_heavy():
    heavy = "{'django', 'openpyxl', 'python_calamine', 'charset_normalizer'}"
    subprocess.run(
        [sys.executable, "-c", f"import sys, common.tables; assert not {heavy} & set(sys.modules)"], check=True
    )
