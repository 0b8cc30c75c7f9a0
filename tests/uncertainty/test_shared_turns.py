"""Statements that wait for the lab's lock together are committed together. Each must fare as it would have alone."""

import threading
import time

import pytest
from django.db import OperationalError, connections
from django.db.backends.base.base import BaseDatabaseWrapper

from labs.models import AuditEntry, RememberedAnswer, Token
from labs.services import shared_turns
from review.verification import verify
from tests.support.clients import ApiClient, at_once, problem
from tests.support.fixtures import MEASURED, SENTENCE, make_api
from uncertainty.models import Statement
from uncertainty.services import orders

pytestmark = pytest.mark.django_db(transaction=True)


@pytest.fixture
def together(api, ready_procedure, monkeypatch):
    """Sends the requests so that all have lined up when the first gets the lock. `turns` has the size of each turn."""
    work, taking_turn = orders._turns._work, shared_turns.taking_turn

    def counted(group):
        send.turns.append(len(group))
        return work(group)

    def send(*requests, on_locking=lambda: None):
        first = threading.Lock()

        def late(lab):
            if first.acquire(blocking=False):
                deadline = time.monotonic() + 30
                while len(orders._turns._lines[lab.pk].waiting) < len(requests) and time.monotonic() < deadline:
                    time.sleep(0.005)
                on_locking()
            return taking_turn(lab)

        def post(number):
            body = MEASURED | requests[number]
            client = ApiClient(body.pop("secret", api.secret))
            client.defaults["HTTP_ACCEPT_LANGUAGE"], key = body.pop("speaks", "en"), body.pop("key", None)
            client.raise_request_exception = False
            return client.send("statements/", body, key)

        monkeypatch.setattr(shared_turns, "taking_turn", late)
        return at_once(post, len(requests))

    send.turns = []
    monkeypatch.setattr(orders._turns, "_work", counted)
    return send


def statuses(responses):
    return [each.status_code for each in responses]


def test_each_gets_its_own_statement_entry_and_key_from_one_turn(together, api, lab):
    other = make_api(lab)
    sent = [{"sample": "A", "key": "a"}, {"sample": "B", "value": "20", "secret": other.secret}, {"key": "c"}]
    answers = [each.json() for each in together(*sent)]
    assert together.turns == [3]
    assert [each["sample"] for each in answers] == ["A", "B", "2026-0412"]
    assert [each["line"] == SENTENCE for each in answers] == [True, False, True]
    assert answers == [api.read(f"statements/{each['id']}/").json() for each in answers]
    second, first = (f"token:{each.pk}" for each in Token.objects.all())
    entries = [AuditEntry.objects.get(kind="uncertainty.statement", record_id=each["id"]) for each in answers]
    assert [each.account for each in entries] == [first, second, first]
    times = list(Statement.objects.order_by("id").values_list("created_at", flat=True))
    assert times == sorted(times)
    assert sorted(RememberedAnswer.objects.values_list("key", flat=True)) == ["a", "c"]
    assert verify(lab).findings == []


def test_refusals_and_repeats_leave_the_others_alone(together, api):
    earlier = [api.send("statements/", MEASURED, key).json() for key in ("old", "used")]
    together.turns.clear()
    english, german, outside, repeated, reused, good = together(
        {"replicates": "x", "key": "refused"},
        {"replicates": "x", "speaks": "de"},
        {"value": "9000"},
        {"key": "old"},
        {"key": "used", "value": "9"},
        {"key": "new"},
    )
    assert together.turns == [6]
    assert ("integer" in problem(english)["replicates"], "Ganzzahl" in problem(german)["replicates"]) == (True, True)
    assert set(problem(outside, 422, "out_of_range")) == {"value"}
    assert repeated.json() == earlier[0]
    assert set(problem(reused, 422, "idempotency_key_reused")) == {"Idempotency-Key"}
    assert (good.status_code, Statement.objects.count()) == (201, 3)
    assert api.send("statements/", MEASURED, "refused").status_code == 201


def test_one_key_twice_in_a_turn_stores_one_statement(together, lab):
    first, again, other = together({"key": "a"}, {"key": "a"}, {"key": "b"})
    assert statuses([first, again, other]) == [201] * 3
    assert first.json() == again.json() != other.json()
    assert Statement.objects.count() == 2
    assert verify(lab).findings == []


def test_of_two_corrections_in_a_turn_one_is_refused(together, api, lab):
    correction = {"supersedes": api.send("statements/", MEASURED).json()["id"], "reason": "Typing error"}
    *corrections, other = together(correction, correction, {})
    stored, refused = sorted(corrections, key=lambda each: each.status_code)
    assert statuses([stored, other]) == [201, 201]
    assert "already been superseded" in problem(refused)["supersedes"]
    assert AuditEntry.objects.get(reason="Typing error").record_id == stored.json()["id"]
    assert verify(lab).findings == []


def test_a_fault_in_one_request_fails_only_that(together, monkeypatch):
    seal = orders.seal_and_insert

    def faulty(statements):
        seal(statements)
        if any(each.sample == "bad" for each in statements):
            raise ZeroDivisionError

    monkeypatch.setattr(orders, "seal_and_insert", faulty)
    assert statuses(together({"sample": "A"}, {"sample": "bad"}, {"sample": "B"})) == [201, 500, 201]
    assert sorted(Statement.objects.values_list("sample", flat=True)) == ["A", "B"]


def test_after_a_commit_without_an_answer_nobody_tries_again(together, monkeypatch):
    def unanswered(database):
        BaseDatabaseWrapper.commit(database)
        raise OperationalError

    with monkeypatch.context() as patch:
        patch.setattr(type(connections["default"]), "commit", unanswered)
        assert statuses(together({}, {}, {})) == [500] * 3
    assert (together.turns, Statement.objects.count()) == ([3], 3)


def test_if_the_first_does_not_get_the_lock_the_others_try_for_themselves(together, api):
    def time_out():
        raise OperationalError

    assert sorted(statuses(together({}, {}, {}, on_locking=time_out))) == [201, 201, 500]
    assert (together.turns, Statement.objects.count()) == ([1, 1], 2)
    assert api.send("statements/", MEASURED).status_code == 201
