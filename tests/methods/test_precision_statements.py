from decimal import Decimal

import pytest

from common.errors import Forbidden, Stale
from methods.services.precision import add_precision, correct_precision, withdraw_precision
from tests.support.clients import entries, form_errors, preview, refused, submit, url


@pytest.fixture
def address(measurand):
    return url("measurand-add-precision", measurand)


@pytest.mark.parametrize("R", ["22", "0,5797 X^0,75", "27 %", "60\t4\r\n500\t20", "0.1x + 2S"])
def test_every_shape_is_plotted_and_stored(as_approver, address, measurand, R):
    typed = {"reproducibility": R, "low": "60", "high": "500"}
    assert '<img class="chart"' in submit(as_approver, address, live="preview", **typed).text
    assert len(measurand.precision()) == 1
    assert submit(as_approver, address, **typed).status_code == 302
    assert len(measurand.precision()) == 2


def test_a_bad_formula_is_refused_with_its_position(as_approver, address):
    assert "position 7" in preview(as_approver, address, reproducibility="0.1x +* 2").lower()
    response = submit(as_approver, address, reproducibility="0.1x +* 2")
    assert "position 7" in form_errors(response)["reproducibility"].lower()
    assert entries(response)["reproducibility"] == "0.1x +* 2"


@pytest.mark.parametrize(
    ("typed", "field"),
    [
        ({"reproducibility": "9^9^9^9"}, "reproducibility"),
        ({"reproducibility": "__import__('os')"}, "reproducibility"),
        ({"reproducibility": "100 - x"}, "reproducibility"),
        ({"repeatability": "5"}, "repeatability"),
        ({"repeatability": "1 +"}, "repeatability"),
        ({"low": "50"}, "low"),
        ({"high": "60"}, "high"),
        ({"high": "1e999"}, "high"),
    ],
)
def test_what_cannot_hold_is_refused(as_approver, address, typed, field):
    response = submit(as_approver, address, **{"reproducibility": "4", "low": "60", "high": "500"} | typed)
    assert set(form_errors(response)) == {field}


def test_a_correction_is_a_new_version(as_colleague, precision, measurand):
    submit(as_colleague, url("precisionstatement-correct", precision), reproducibility="0,2x + 1", reason="Misread")
    old, new = measurand.precision_statements.all()
    assert (old.reproducibility, old.ended_because) == ("0,1120x + 1,12", "Misread")
    assert (new.reproducibility, new.version, new.replaces, new.high) == ("0,2x + 1", 2, old, Decimal(60))
    assert measurand.current_precision() == [new]


def test_a_correction_needs_a_reason_and_a_difference(approver, precision, measurand):
    with refused("reason"):
        correct_precision(actor=approver, statement=precision, reason=" ", reproducibility="9")
    with refused(match="Nothing differs"):
        correct_precision(actor=approver, statement=precision, reason="None")
    assert measurand.current_precision() == [precision]


def test_an_ended_version_is_not_corrected(approver, colleague, precision):
    withdraw_precision(actor=approver, statement=precision, reason="Wrong standard")
    with pytest.raises(Stale):
        correct_precision(actor=colleague, statement=precision, reason="Misread", reproducibility="9")


def test_neither_technician_nor_outsider_adds_one(technician, outsider, measurand):
    with pytest.raises(Forbidden):
        add_precision(actor=technician, measurand=measurand, reproducibility="2", matrix="Petrol")
    with refused():
        add_precision(actor=outsider, measurand=measurand, reproducibility="2", matrix="Petrol")
