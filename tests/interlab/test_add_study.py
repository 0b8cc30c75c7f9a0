import pytest

from interlab.models import Study
from labs.models import Import
from tests.support.clients import form_errors, preview, problem, signed_in, submit, url, words
from tests.support.fixtures import make_api
from tests.support.imports import as_file, faulty
from tests.support.studies import make_study, results_of

NAMED = {"title": "Round 1", "quantity": "Sulfur"}
LONG = "Labor;Niveau;Wert\n007;A;9,5\n007;A;11\n2;A;11\n2;A;13,5"
WIDE = "Labor;Niveau;Wert 1;Wert 2\n007;A;9,5;11\n2;A;11;13,5"
READ = {"A": {"007": [9.5, 11], "2": [11, 13.5]}}


@pytest.fixture(params=["paste", "file", "api"])
def add(request, as_technician, api):
    def send(table, **more):
        if request.param == "api":
            return api.post("/api/v1/studies/", NAMED | more | {"file": as_file(table)})
        given = {"values": table} if request.param == "paste" else {"file": as_file(table)}
        return submit(as_technician, url("study-add"), **NAMED | given | more)

    return send


@pytest.mark.parametrize("table", [LONG, WIDE], ids=["long", "wide"])
def test_long_and_wide_give_the_same(add, table):
    add(table)
    assert results_of(Study.objects.get()) == READ


@pytest.mark.parametrize(("kind", "header"), [("operators", "Prüfer"), ("days", "Tag")])
def test_the_kind_names_the_first_column(add, kind, header):
    add(WIDE.replace("Labor", header), kind=kind)
    assert results_of(Study.objects.get(kind=kind)) == READ


def test_the_unit_is_the_first_that_the_table_names(add):
    add("Labor;Wert;Einheit\n1;9;\n2;11;mg/kg")
    assert Study.objects.get().unit == "mg/kg"


def test_typos_are_named_and_nothing_is_stored(as_technician, api):
    table = WIDE.replace("9,5", "9,S").replace("13,5", "l3")
    told = form_errors(submit(as_technician, url("study-add"), values=table, **NAMED))["__all__"]
    assert all(part in told for part in ("C2 (Wert 1)", "D3 (Wert 2)"))
    assert [row for row, _ in faulty(api.post("/api/v1/studies/", NAMED | {"file": as_file(table)}))] == [2, 3]
    assert not Study.objects.exists()
    assert not Import.objects.exists()


def test_the_preview_counts(as_technician):
    assert "Participants: 2. Levels: 1." in preview(as_technician, url("study-add"), values=WIDE)


def test_the_api_tells_what_it_left_out(api, lab):
    body = NAMED | {"results": [{"lab": lab, "value": value} for lab, value in ((1, 9), (2, 11), (3, "<3"))]}
    assert [each["code"] for each in api.send("studies/", body).json()["warnings"]] == ["censored"]
    assert "own_code" in problem(api.send("studies/", body | {"own_code": "3"}))
    assert make_api(lab, "read").send("studies/", body).status_code == 403
    assert Study.objects.count() == 1


def test_a_key_tells_another_file_from_a_retry(api):
    def post(table):
        return api.post("/api/v1/studies/", NAMED | {"file": as_file(table)}, headers={"Idempotency-Key": "1"})

    assert [post(table).status_code for table in (LONG, LONG, WIDE)] == [201, 201, 422]
    assert Study.objects.count() == 1


@pytest.mark.parametrize("language", ["de", "en"])
@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_export_then_import_is_the_identity(technician, language, kind):
    cells = {"007": "1.234 -2.500", "=1+1": "1.235", "a;b": "1.236 1.236", "Mittelwert GmbH": "1.237"}
    study, client = make_study(technician, {"1.0": cells, "25 °C": cells}), signed_in(technician, language)
    exported = client.get(url("study-results", study), {"export": kind}).content
    answer = submit(client, url("study-add"), file=as_file(exported), **NAMED)
    assert answer.status_code == 302, form_errors(answer)
    again = Study.objects.latest("id")
    assert (results_of(again), again.unit) == (results_of(study), "mg/kg")


def test_operators_get_the_symbols_of_intermediate_precision(blank_charts, technician, as_technician):
    study = make_study(technician, kind="operators")
    shown = words(as_technician.get(url("studylevel-detail", study.levels.get())))
    assert "p m sr sbetween sI r RI" in shown
    assert "ISO 13528" not in shown
