"""Budgets, from the editor to the statement."""

import json
from decimal import Decimal

import pytest

from labs.models import Job
from tests.support.clients import entries, form_errors, preview, submit, url
from tests.support.fixtures import MEASURED, issue, make_api, release


def row(name, value, amount, kind="u"):
    return {f"inputs.{name}.kind": kind, f"inputs.{name}.value": value, f"inputs.{name}.amount": amount}


# y = 10, with relative uncertainties of 3 % and 4 %, so u = 0.5.
QUOTIENT = {"model": "m / V"} | row("m", "20", "0.6") | row("V", "2", "0.08")


@pytest.fixture
def address(ready_procedure):
    return url("procedure-add-budget", ready_procedure)


@pytest.fixture
def released(signer, as_approver, address, ready_procedure):
    def with_entries(**typed):
        response = submit(as_approver, address, **typed)
        assert response.status_code == 302, form_errors(response)
        as_approver.post(url("estimate-choose", ready_procedure.estimates.latest("id")))
        release(signer, ready_procedure)
        return ready_procedure

    return with_entries


def test_the_editor_shows_u_U_and_the_worst_case(as_technician):
    shown = preview(as_technician, url("budget"), **QUOTIENT)
    for expected in ("u = 0.500", "U = 1.00", "Σ|c|·u = 0.700", "36.0 %", "64.0 %"):
        assert expected in shown


@pytest.mark.parametrize(("mode", "U"), [("absolute", "1,0"), ("relative", "3,0")])
def test_a_released_budget_words_the_result(signer, released, mode, U):
    assert issue(signer, released(**QUOTIENT, mode=mode), "30,0").text == f"30,0 mg/kg ± {U} mg/kg (k=2)"


def test_inputs_may_come_with_each_result(api, released):
    released(**QUOTIENT, mode="model")
    # √((0.6/2)² + (60·0.08/4)²) = 1.237
    answer = api.send("statements/", MEASURED | {"value": "30,0", "variables": {"m": 60}})
    assert answer.json()["text"] == "30,0 mg/kg ± 2,5 mg/kg (k=2)"


def test_an_asymmetric_interval_reaches_the_sentence(signer, released):
    typed = {"model": "10 * exp(a)", "trials": "1000000", "seed": "7", "interval": "symmetric"} | row("a", "0", "0.2")
    statement = issue(signer, released(**typed), "10,0")
    # 10·(e^(±1.96·0.2) − 1)
    assert "+4,8" in statement.text
    assert "3,2" in statement.text
    assert statement.procedure.estimates.latest("id").rule.simulation.seed == 7


def test_the_last_budget_is_offered_again(as_approver, as_colleague, address):
    submit(as_approver, address, **QUOTIENT)
    assert entries(as_colleague.get(address)).items() >= QUOTIENT.items()


@pytest.mark.parametrize(
    ("typed", "field"),
    [
        (row("V", "2", "-1"), "inputs.V.amount"),
        (row("V", "0", "1"), "model"),
        (row("V", "2; 3", "1"), "inputs.V.value"),
        ({"pair.0.first": "m", "pair.0.r": "0.5"}, "pair.0.r"),
        ({"model": "m /"}, "model"),
    ],
)
def test_bad_entries_are_named_and_kept(as_approver, address, typed, field):
    response = submit(as_approver, address, **QUOTIENT | typed)
    assert set(form_errors(response)) == {field}
    assert entries(response)["inputs.m.value"] == "20"


def test_a_long_run_is_a_job_that_stores_the_estimate(as_approver, address, ready_procedure, monkeypatch):
    monkeypatch.setattr("uncertainty.views.estimates.budgets.is_long", lambda *_: True)
    submit(as_approver, address, **QUOTIENT, trials="100000")
    estimate = ready_procedure.estimates.latest("id")
    assert Job.objects.get().link == estimate.get_absolute_url()
    assert estimate.rule.simulation.trials == 100_000
    assert estimate.typical(Decimal(10), "Diesel").u == Decimal("0.5")


def test_a_long_run_by_api_answers_with_a_job(lab, monkeypatch):
    api = make_api(lab, "read")
    body = {"model": "a", "inputs": {"a": {"value": 1, "u": 0.1}}, "monte_carlo": {"trials": 1000, "seed": 1}}
    at_once = api.send("calc/budget/", body).json()
    monkeypatch.setattr("uncertainty.api.budget.is_long", lambda *_: True)
    response = api.send("calc/budget/", body)
    assert response.status_code == 202
    assert json.loads(api.get(api.get(response["Location"]).json()["content"]).getvalue()) == at_once
