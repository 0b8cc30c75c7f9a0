import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from tests.support.clients import at_once, problem
from tests.support.control import make_chart
from tests.support.evidence import ago, standing
from tests.support.fixtures import MEASURED, make_api

VALUES = "control-values/"
GOOD = {"chart": "QC", "value": "9,9"}


def test_a_signal_is_answered_at_once_and_a_rerun_clears_it(chart, api):
    answer = api.send(VALUES, {"procedure": "S-20846", "instrument": "UVF-1", "value": 88}).json()
    assert (answer["signals"][0], answer["out_of_control"], answer["may_rerun"]) == ("3s", True, True)
    assert api.send("statements/", MEASURED).json()["code"] == "suspended"
    assert api.read(f"control-charts/{chart.pk}/").json()["out_of_control"]
    api.send(VALUES, GOOD | {"rerun": True, "note": "Typing error"})
    assert api.send("statements/", MEASURED).status_code == 201


@pytest.mark.parametrize(("more", "key"), [({}, "run-1"), ({"measured_at": ago(1).isoformat()}, None)])
def test_a_repeated_call_stores_one_value(chart, api, more, key):
    first, second = (api.send(VALUES, GOOD | more, key).json() for _ in range(2))
    assert first["id"] == second["id"] == chart.values.get().pk


def test_so_do_calls_at_the_same_moment(transactional_db, chart, api):
    body = GOOD | {"measured_at": ago(1).isoformat()}
    assert set(at_once(lambda _: type(api)(api.secret).send(VALUES, body).status_code, 4)) == {201}
    assert chart.values.count() == 1


def test_bad_input_names_its_field_and_spoils_the_batch(chart, api):
    for field, given in {"unit": "g/kg", "measured_at": ago(-1).isoformat(), "chart": "X", "second": 1}.items():
        assert list(problem(api.send(VALUES, GOOD | {field: given}))) == [field]
        assert list(problem(api.send(VALUES, [GOOD, GOOD | {field: given}]))) == [field]
    assert not chart.values.exists()


def test_two_charts_need_their_code(chart, approver, api):
    make_chart(approver, chart.procedure)
    assert "chart" in problem(api.send(VALUES, {"procedure": "S-20846", "instrument": "UVF-1", "value": 10}))


def test_a_file_is_a_batch(chart, api):
    def sent():
        return api.post(f"/api/v1/{VALUES}", {"file": SimpleUploadedFile("a.csv", b"chart;value\nQC;9,9\nQC;13,5\n")})

    assert [each["out_of_control"] for each in sent().json()] == [False, True]
    assert "again" in problem(sent())


def test_a_token_excludes_nothing_that_suspends(chart, api):
    signal, later = api.send(VALUES, [GOOD | {"value": 14, "measured_at": ago(1).isoformat()}, GOOD]).json()
    statuses = [api.send(f"{VALUES}{each['id']}/void/", {"reason": "Bubble"}).status_code for each in (signal, later)]
    assert (statuses, standing(chart.procedure)) == ([403, 200], "suspended out_of_control")


def test_other_tokens(chart, lab, other_lab):
    assert make_api(lab, "read").send(VALUES, GOOD).status_code == 403
    assert "chart" in problem(make_api(other_lab).send(VALUES, GOOD))
