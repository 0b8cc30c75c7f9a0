import csv
import io
import sqlite3
from datetime import timedelta

import pytest
from django.db import connection
from openpyxl import load_workbook

from tests.support.clients import signed_in, url
from tests.support.fixtures import MEASURED, issue


def samples(client, **query):
    return [row.record.sample for row in client.get(url("statement-list"), query).context["table"].paginated_rows]


def test_it_searches_sorts_and_pages(as_technician, api, ready_procedure):
    api.send("statements/", [MEASURED | {"sample": f"A-{number:02}"} for number in range(51)])
    assert samples(as_technician, q="a-07 schwefel") == ["A-07"]
    assert samples(as_technician, page=2) == ["A-00"]
    assert samples(as_technician, page=2, sort="sample") == ["A-50"]


def test_days_are_the_labs_own(as_technician, api, ready_procedure, lab):
    day = lab.today() - timedelta(days=5)
    times = {"before": f"{day - timedelta(days=1)}T23:59", "early": f"{day}T00:00", "late": f"{day}T23:59"}
    times["after"] = f"{day + timedelta(days=1)}T00:00"
    api.send("statements/", [MEASURED | {"sample": name, "measured_at": at} for name, at in times.items()])
    assert samples(as_technician, since=day, until=day) == ["late", "early"]
    assert [row["sample"] for row in api.read("statements/", since=day, until=day).json()["results"]] == [
        "late",
        "early",
    ]


def test_csv_follows_the_readers_conventions_and_holds_no_formula(technician, ready_procedure):
    issue(technician, ready_procedure, sample="=1+1")
    for language, delimiter, heading, value in (("de", ";", "Ergebnis", "8,8"), ("en", ",", "Result", "8.8")):
        content = signed_in(technician, language).get(url("statement-list"), {"export": "csv"}).content
        (row,) = csv.DictReader(io.StringIO(content.decode("utf-8-sig")), delimiter=delimiter)
        assert row[heading] == value
        assert "'=1+1" in row.values()


@pytest.mark.only_on("sqlite")
def test_an_export_may_have_more_rows_than_a_query_has_parameters(as_technician, api, ready_procedure):
    api.send("statements/", [MEASURED] * 1000)
    before = connection.connection.setlimit(sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER, 999)
    try:
        assert len(as_technician.get(url("statement-list"), {"export": "csv"}).text.splitlines()) == 1001
    finally:
        connection.connection.setlimit(sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER, before)


def test_xlsx_has_numbers_as_numbers_and_text_as_text(technician, as_technician, ready_procedure):
    issue(technician, ready_procedure, sample="=1+1")
    issue(technician, ready_procedure, sample="left out")
    content = as_technician.get(url("statement-list"), {"export": "xlsx", "q": "1+1"}).content
    headings, cells = load_workbook(io.BytesIO(content)).active.rows
    row = {heading.value: (cell.value, cell.data_type) for heading, cell in zip(headings, cells, strict=True)}
    assert (row["Sample"], row["Result"]) == (("=1+1", "s"), (8.8, "n"))
