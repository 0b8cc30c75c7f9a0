import json
from datetime import timedelta

import pytest

from common import clock
from labs.services.instruments import add_instrument
from methods.services.methods import add_measurand
from methods.services.precision import add_precision
from tests.support.clients import problem
from tests.support.fixtures import MEASURED, SENTENCE, days_ago, make_api, make_method, make_procedure, make_ready
from uncertainty.models import Statement


@pytest.fixture
def post(api, ready_procedure):
    return lambda **changes: api.send("statements/", MEASURED | changes)


def test_one_post_gives_the_sentence(post, api):
    response = post()
    body = response.json()
    assert response.status_code == 201
    assert body["line"] == SENTENCE
    assert body["text_relative"] == "Relative erweiterte Messunsicherheit = 17 % (k=2)"
    assert [body[name] for name in ("R", "u", "U", "U_rel")] == pytest.approx([2.1056, 0.75964, 1.51927, 17.264], 1e-4)
    assert (body["sample"], body["value"], body["matrix"], body["warnings"]) == ("2026-0412", "8.8", "Diesel", [])
    assert api.read(f"statements/{body['id']}/").json() == body


def test_options_and_their_texts(post):
    assert post(value=8.8, language="en", unit="mg/kg", operator=None).json()["text"] == "8.8 mg/kg ± 1.5 mg/kg (k=2)"
    assert post(value="8,8 mg/kg", procedure="s-20846").json()["line"] == SENTENCE
    # 2 · √(2.1056² − 1.0366² / 2) / 2.772
    assert post(replicates=2).json()["text"] == "8,8 mg/kg ± 1,4 mg/kg (k=2)"
    censored = post(value="<1").json()
    assert (censored["text"], censored["U"]) == ("< 1 mg/kg", None)


def test_a_json_number_keeps_its_digits(api, ready_procedure):
    body = json.dumps(MEASURED).replace('"8,8"', "8.8499999999999999990")
    answer = api.send("statements/", body).json()
    assert (answer["value"], answer["text"][:3]) == ("8.8499999999999999990", "8,8")


def test_a_time_without_a_zone_is_the_labs(post, lab):
    day = lab.today() - timedelta(days=3)
    assert post(measured_at=f"{day}T14:30").json()["measured_at"] in (f"{day}T14:30:00+0{h}:00" for h in (1, 2))
    assert post(measured_at=f"{day:%d.%m.%Y}").json()["measured_at"] == str(day)


def test_outside_the_range_it_tells_the_range(post):
    for value in ("2,99", "60,01"):
        assert "3 to 60 mg/kg" in problem(post(value=value), 422, "out_of_range")["value"]
    assert not Statement.objects.exists()
    assert [post(value=value).status_code for value in (3, 60)] == [201, 201]


def test_bad_input_names_its_field_and_stores_nothing(post):
    bad = {
        "value": ["nan", float("nan"), float("inf"), "1e999", "", None, True, [8], {}, "8,8 g/kg", "8\0", "\ud800"],
        "unit": ["g/kg"],
        "vlaue": ["8,8"],
        "id": [1],
        "procedure": ["S-0", None, ["S-20846"]],
        "instrument": ["UVF-9"],
        "sample": ["", "x" * 101, "a\0", "\ud800"],
        "matrix": ["Petrol"],
        "measurand": ["Nitrogen"],
        "language": ["fr", ["de"]],
        "replicates": [0, 1.5, "many", 10**30],
        "variables": [{"S": 1}, [1]],
        "measured_at": [(clock.now() + timedelta(hours=1)).isoformat(), "soon", "0001-01-01", "9999-12-31", 5],
        "reason": ["without a correction"],
    }
    for field, values in bad.items():
        for value in values:
            assert set(problem(post(**{field: value}))) == {field}, value
    assert not Statement.objects.exists()


@pytest.mark.parametrize("name", ["S", "a\0", "\ud800"], ids=ascii)
def test_a_censored_result_takes_no_unknown_variable(post, name):
    assert set(problem(post(value="<3", variables={name: 1}))) == {"variables"}


def test_a_bare_1e999_is_refused(api, ready_procedure):
    assert set(problem(api.send("statements/", json.dumps(MEASURED).replace('"8,8"', "1e999")))) == {"value"}


def test_the_instrument_must_be_the_procedures(post, approver):
    add_instrument(actor=approver, code="W-1", name="Balance")
    assert set(problem(post(instrument="W-1"))) == {"instrument"}


def test_another_lab_does_not_know_the_codes(ready_procedure, other_lab):
    assert set(problem(make_api(other_lab).send("statements/", MEASURED))) == {"procedure", "instrument"}


def test_measurand_matrix_and_variable_are_needed_where_there_is_a_choice(api, approver, instrument):
    method = make_method(approver, "EN 1", {"reproducibility": "2,772 S"})
    with days_ago(365):
        second = add_measurand(actor=approver, method=method, name="Stickstoff", unit="%")
        add_precision(actor=approver, measurand=second, reproducibility="1")
    make_ready(make_procedure(approver, method, instrument, "S-20846", matrices=("Diesel", "Petrol")))
    body = dict(MEASURED)
    for field, value in {"measurand": "Schwefelgehalt", "matrix": "petrol", "variables": {"S": 2}}.items():
        assert set(problem(api.send("statements/", body))) == {field}
        body[field] = value
    assert api.send("statements/", body).json()["text"] == "8,8 mg/kg ± 4,0 mg/kg (k=2)"
