import pytest

from labs.models import Import
from tests.support.clients import preview, url
from tests.support.fixtures import make_method, make_procedure, make_ready
from tests.support.imports import faulty, post_file, upload
from uncertainty.models import Statement

HEAD = "Probennummer;Prüfverfahren;Gerät;Ergebnis;Einheit\n"
TABLE = HEAD + "007;S-20846;UVF-1;8,8;mg/kg\n008;s-20846;UVF-1;< 3;\n"


def test_a_file_is_a_batch_that_is_noticed_the_second_time(api, ready_procedure):
    answer = post_file(api, "statements", TABLE.encode("cp1252"), key="a").json()
    assert [(row["sample"], row["text"]) for row in answer] == [
        ("007", "8,8 mg/kg ± 1,5 mg/kg (k=2)"),
        ("008", "< 3 mg/kg"),
    ]
    assert post_file(api, "statements", TABLE.encode("cp1252"), key="a").json() == answer
    assert post_file(api, "statements", TABLE.replace("8,8", "9"), key="a").status_code == 422
    assert faulty(post_file(api, "statements", TABLE.encode("cp1252"))) == [(None, "again")]
    assert (Statement.objects.count(), Import.objects.count()) == (2, 1)


def test_it_names_every_faulty_row_and_stores_nothing(api, ready_procedure):
    rows = "a;S-1;UVF-1;8;\nb;S-20846;UVF-1;8;%\nc;S-20846;UVF-1;61;\n"
    assert faulty(post_file(api, "statements", TABLE + rows)) == [(4, "procedure"), (5, "unit"), (6, "value")]
    assert faulty(post_file(api, "statements", TABLE + "c;S-20846;UVF-1;61;"), 422) == [(4, "value")]
    assert faulty(post_file(api, "statements", TABLE + "c" * 101 + ";S-20846;UVF-1;8;")) == [(4, "sample")]
    assert not Statement.objects.exists()
    assert not Import.objects.exists()


def test_it_needs_a_release(api, procedure):
    response = post_file(api, "statements", TABLE)
    assert (response.status_code, response.json()["code"]) == (409, "not_released")


def test_the_page_previews_before_it_stores(as_technician, ready_procedure):
    assert "Rows read: 2" in preview(as_technician, url("statement-import"), values=TABLE)
    assert not Statement.objects.exists()
    assert upload(as_technician, "statement", TABLE).url == url("statement-list")


@pytest.mark.parametrize(
    ("columns", "cells"), [("S", "1,500"), ("variables", "S = 1,500"), ("S;Variablen", "1,5;S=1,5")]
)
def test_further_variables(api, approver, instrument, columns, cells):
    method = make_method(approver, "M", {"reproducibility": "0,1x + S"})
    make_ready(make_procedure(approver, method, instrument, "P"))
    table = f"sample;procedure;instrument;value;{columns}\n1;P;UVF-1;10;{cells}"
    assert post_file(api, "statements", table).json()[0]["R"] == 2.5
    twice = "sample;procedure;instrument;value;S;variables\n1;P;UVF-1;10;1;S = 2"
    assert faulty(post_file(api, "statements", twice)) == [(2, "variables")]
