from decimal import Decimal

import pytest

from reports.models import Report
from reports.selectors.content import Composition
from reports.services.issuing import issue_confirmed
from reports.services.specifications import LimitEntry, add_specification
from tests.support.clients import problem
from tests.support.fixtures import MEASURED, make_api

SAMPLE = {"code": "2026-0412", "description": "Diesel", "customer": "Depot", "customer_address": "Quay 1"}


@pytest.fixture
def sample(api, approver, ready_procedure, measurand):
    limit = LimitEntry(procedure=ready_procedure, measurand=measurand, upper=Decimal(10))
    add_specification(actor=approver, code="DIESEL", product="Diesel", rule="simple", limits=[limit])
    api.send("statements/", MEASURED)
    return api.send("samples/", SAMPLE | {"specification": "diesel"}).json()


@pytest.fixture
def draft(api, sample):
    return api.send("reports/", {"sample": sample["code"], "language": "en"}).json()


def patch(api, path, body):
    return api.patch(f"/api/v1/{path}", body, "application/json")


def test_the_calculation_gives_decision_and_probability(api):
    answer = api.send("calc/conformity/", {"value": "9,0", "rule": "guard-band", "upper": 10, "U": 2}).json()
    assert (answer["decision"], answer["probability"]) == ("conditional-pass", pytest.approx(0.841345, abs=1e-6))


@pytest.mark.parametrize(
    ("given", "field"),
    [({"U": 1, "R": 2}, "U"), ({"U": 0}, "U"), ({"U": 1, "rule": "iso4259"}, "R"), ({"U": 1, "lower": 11}, "lower")],
)
def test_the_calculation_names_what_is_wrong(api, given, field):
    assert list(problem(api.send("calc/conformity/", {"value": 9, "rule": "simple", "upper": 10} | given))) == [field]


def test_a_sample_is_judged_without_a_report(api, sample):
    foreign = {"kind": "subcontracted", "subcontractor": "Partner", "measurand": "Water", "method": "M 1"}
    assert api.send("other-results/", foreign | {"sample": "2026-0412", "value": 62.5, "unit": "%"}).status_code == 201
    answer = api.read(f"samples/{sample['id']}/conformity/").json()
    assert answer["decision"] == "pass"
    assert [(each["kind"], each["decision"]) for each in answer["results"]] == [
        ("statement", "pass"),
        ("subcontracted", None),
    ]
    assert api.read("specifications/", current="true").json()["results"][0]["limits"][0]["upper"] == "10"


def test_a_sample_number_is_taken_once_and_a_stale_change_is_refused(api, sample):
    assert list(problem(api.send("samples/", SAMPLE))) == ["code"]
    assert list(problem(api.send("samples/", SAMPLE | {"code": "2", "specification": "none"}))) == ["specification"]
    path = f"samples/{sample['id']}/"
    assert patch(api, path, {"order": "A 1", "revision": 1}).json()["customer_address"] == "Quay 1"
    assert patch(api, path, {"order": "A 2", "revision": 1}).status_code == 409


def test_a_draft_says_what_keeps_it_from_being_issued(api, draft):
    assert (draft["state"], len(draft["statements"])) == ("draft", 1)
    content = api.read(f"reports/{draft['id']}/content/").json()
    assert [each["code"] for each in content["obstacles"]] == ["no_address"]
    assert patch(api, f"reports/{draft['id']}/", {"remarks": "R", "revision": 1}).json()["remarks"] == "R"


def test_a_changed_draft_is_answered_with_its_new_results(api, draft):
    second = api.send("statements/", MEASURED).json()["id"]
    path = f"reports/{draft['id']}/"
    assert patch(api, path, {"statements": [second], "revision": 1}).json()["statements"] == [second]
    assert api.read(path).json()["statements"] == api.read("reports/").json()["results"][0]["statements"] == [second]


def test_only_a_write_token_discards_a_draft(api, lab, draft):
    path = f"/api/v1/reports/{draft['id']}/"
    assert [client.delete(path).status_code for client in (make_api(lab, "read"), api, api)] == [403, 204, 404]


@pytest.mark.pango
def test_an_issued_report_is_fetched_and_amended_but_not_changed(api, lab, signer, draft):
    type(lab).objects.filter(pk=lab.pk).update(address="Road 1")
    issued = issue_confirmed(signer, report := Report.objects.get(), Composition(report).seen)
    path = f"reports/{issued.pk}/"
    assert [each["number"] for each in api.read("reports/", state="issued").json()["results"]] == [issued.number]
    assert api.read(f"{path}content/").json()["report"]["results"][0]["text"] == "8.8 mg/kg ± 1.5 mg/kg (k=2)"
    assert api.read(f"{path}pdf/").getvalue().startswith(b"%PDF")
    assert api.delete(f"/api/v1/{path}").status_code == 400
    assert patch(api, path, {"remarks": "x", "revision": issued.revision}).status_code == 400
    amendment = api.send(f"{path}amend/", {"reason": "Remark was missing", "remarks": "Cloudy"}).json()
    assert (amendment["amends"], api.read(path).json()["amendment"]) == (issued.pk, amendment["id"])
