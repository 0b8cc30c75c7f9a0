import pytest

from labs.models import AuditEntry
from tests.support.clients import problem
from tests.support.fixtures import MEASURED
from uncertainty.models import Statement
from uncertainty.services import statements

pytestmark = pytest.mark.usefixtures("ready_procedure")


def test_it_is_answered_in_order_and_is_one_audit_entry(api):
    before = AuditEntry.objects.count()
    answer = api.send("statements/", [MEASURED | {"sample": name} for name in "CAB"]).json()
    assert [row["sample"] for row in answer] == list("CAB")
    assert [Statement.objects.get(pk=row["id"]).sample for row in answer] == list("CAB")
    assert AuditEntry.objects.count() == before + 1


def test_bad_rows_store_nothing_and_are_all_listed(api):
    rows = [MEASURED | change for change in ({}, {"value": "nan"}, {"value": 99}, {}, {"unit": "g"}, {"vlaue": 1})]
    response = api.send("statements/", [*rows, "no object"])
    problem(response)
    listed = [(error["row"], error["field"]) for error in response.json()["errors"]]
    assert listed == [(2, "value"), (3, "value"), (5, "unit"), (6, "vlaue"), (7, None)]
    assert not Statement.objects.exists()


def test_rows_that_are_only_out_of_range_say_so(api):
    problem(api.send("statements/", [MEASURED, MEASURED | {"value": 99}]), 422, "out_of_range")


def test_it_holds_one_to_ten_thousand_rows(api):
    problem(api.send("statements/", []))
    problem(api.send("statements/", [MEASURED] * 10_001), 413, "too_large")


def test_it_cannot_hold_the_lab_up_for_long(api, monkeypatch):
    monkeypatch.setattr(statements, "MAX_BATCH_SECONDS", -1)
    problem(api.send("statements/", [MEASURED]), 413, "too_large")
