import pytest

from labs.models import AuditEntry
from tests.support.clients import form_errors, preview, problem, submit, url, words
from tests.support.fixtures import SENTENCE

SULFUR = {"value": "8,8", "unit": "mg/kg", "R": "0,1120x + 1,12"}


@pytest.fixture
def calculate(api):
    return lambda **changes: api.send("calc/statement/", SULFUR | changes)


def test_the_api_words_a_result(calculate):
    response = calculate(measurand="Schwefelgehalt", standard="DIN EN ISO 20846: 2012-01")
    assert (response.status_code, response.json()["line"], response.json()["warnings"]) == (200, SENTENCE, [])
    assert calculate(R=None, u=0.3, extra=[0.4], k=3, language="en").json()["text"] == "8.8 mg/kg ± 1.5 mg/kg (k=3)"
    assert calculate(value=50, R=[[40, 2], [60, 4]]).json()["R"] == 3
    assert calculate(value=0).json()["U_rel"] is None


def test_the_api_tells_the_range(calculate):
    assert "10 to 60 mg/kg" in problem(calculate(range=[10, 60]), 422, "out_of_range")["value"]


def test_a_bad_formula_is_refused_with_its_position(calculate):
    assert "position 7" in problem(calculate(R="0.1x +* 2"))["R"].lower()


def test_bad_input_names_its_field(calculate):
    bad = {
        "value": ["nan", "1e999", "8,8 g"],
        "R": [
            None,
            "__import__('os')",
            "x.__class__",
            "9^9^9^9",
            "(" * 60 + "x" + ")" * 60,
            "x+" * 1001,
            "-x",
            "\ud800",
        ],
        "u": [0.5],
        "k": [0, "nan"],
        "resolution": [0.3],
        "range": [[60, 3], [3]],
        "replicates": [2],
        "rounding": ["down"],
        "resolutoin": [0.1],
    }
    for field, values in bad.items():
        for value in values:
            assert set(problem(calculate(**{field: value}))) == {field}, value


def test_the_page_takes_a_stored_method_and_says_it_is_not_released(as_auditor, measurand):
    before = AuditEntry.objects.count()
    shown = preview(as_auditor, url("calculator"), stored=measurand.pk, value="8.8")
    assert SENTENCE in shown
    assert "Not released" in shown
    assert AuditEntry.objects.count() == before


def test_the_page_takes_a_typed_R(as_technician):
    assert "8,8 mg/kg ± 1,5 mg/kg (k=2)" in preview(as_technician, url("calculator"), **SULFUR)
    assert "position 7" in words(submit(as_technician, url("calculator"), value="1", R="0.1x +* 2")).lower()


def test_the_page_takes_no_method_of_another_lab(as_outsider, measurand):
    assert "stored" in form_errors(submit(as_outsider, url("calculator"), stored=measurand.pk, value="8.8"))
