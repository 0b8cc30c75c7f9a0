from decimal import Decimal

import pytest

from common.errors import Forbidden
from methods.services.precision import correct_precision, withdraw_precision
from tests.support.clients import entries, form_errors, problem, refused, submit, url, words
from tests.support.fixtures import MEASURED, SENTENCE, issue, make_ready
from uncertainty.calc.evaluation import Result
from uncertainty.services.estimates import estimate_from_reproducibility


@pytest.fixture
def address(procedure):
    return url("procedure-add-estimate", procedure)


def test_it_evaluates_from_R(as_approver, address, procedure, api):
    submit(as_approver, address)
    figures = procedure.estimates.get().evaluate(Result(Decimal("8.8")))
    assert (figures.R, round(figures.u, 3), round(figures.U, 2)) == tuple(map(Decimal, ("2.1056", "0.760", "1.52")))
    assert api.read("estimates/", procedure="s-20846").json()["results"][0]["approach"] == "reproducibility"


def test_components_add_in_quadrature_and_are_proposed_again(as_approver, as_colleague, address, procedure):
    submit(as_approver, address, k="3", name_1="Sampling", u_1="10", scale_1="%")
    # 3 · √(0.7596² + 0.88²)
    assert round(procedure.estimates.get().evaluate(Result(Decimal("8.8"))).U, 2) == Decimal("3.49")
    assert entries(as_colleague.get(address)).items() >= {"k": "3", "name_1": "Sampling", "scale_1": "%"}.items()


@pytest.mark.parametrize(
    ("typed", "field"), [({"u_1": "1"}, "name_1"), ({"name_1": "A", "u_1": "-1"}, "u_1"), ({"k": "0"}, "k")]
)
def test_bad_entries_are_named(as_approver, address, typed, field):
    assert set(form_errors(submit(as_approver, address, **typed))) == {field}


def test_it_needs_an_R(approver, procedure, precision, measurand):
    withdraw_precision(actor=approver, statement=precision, reason="Wrong standard")
    with refused("measurand", match="has no R"):
        estimate_from_reproducibility(actor=approver, procedure=procedure, measurand=measurand)


def test_neither_technician_nor_outsider_makes_one(technician, outsider, procedure, measurand):
    with pytest.raises(Forbidden):
        estimate_from_reproducibility(actor=technician, procedure=procedure, measurand=measurand)
    with refused():
        estimate_from_reproducibility(actor=outsider, procedure=procedure, measurand=measurand)


def test_without_one_nothing_is_issued(api, procedure):
    problem(api.send("statements/", MEASURED), 409, "not_released")


def test_a_corrected_R_stops_issuing_and_leaves_what_was_issued(approver, as_approver, api, statement, precision):
    correct_precision(actor=approver, statement=precision, reason="Misread", reproducibility="8,316")
    assert api.send("statements/", MEASURED).status_code == 409
    page = words(as_approver.get(statement.get_absolute_url()))
    assert SENTENCE in page
    assert "2.106" in page
    assert issue(approver, make_ready(statement.procedure)).text == "8,8 mg/kg ± 6,0 mg/kg (k=2)"
