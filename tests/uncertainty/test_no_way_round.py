"""Evidence that looks sufficient, and is not."""

from decimal import Decimal

import pytest

from methods.services.methods import add_edition
from methods.services.precision import add_precision, withdraw_precision
from methods.services.procedures import change_procedure
from tests.support.clients import refused
from tests.support.evidence import action_for, ago, check, is_issued, proficiency, sign_off, standing
from tests.support.fixtures import make_method, make_procedure, make_releasable, release
from uncertainty.selectors.checklist import Checklist
from uncertainty.services.estimates import estimate_from_reproducibility


def test_the_labs_own_limit_counts_only_within_the_scope(approver, instrument):
    procedure = make_procedure(approver, make_method(approver, "EN 1", {"reproducibility": "2"}), instrument, "P")
    assert check(approver, procedure, tolerance=Decimal(1)).passed
    with refused("tolerance"):
        check(approver, procedure, ["99.9", "100.1"] * 5, tolerance=Decimal(1))


@pytest.mark.parametrize(
    ("matrix", "low", "state"),
    [("diesel", 3, "suspended precision_corrected"), ("Petrol", 3, "released"), ("Diesel", 61, "released")],
)
def test_a_precision_statement_that_takes_over_suspends(ready_procedure, approver, measurand, matrix, low, state):
    span = {"low": Decimal(low), "high": Decimal(100)}
    add_precision(actor=approver, measurand=measurand, matrix=matrix, reproducibility="5", **span)
    assert standing(ready_procedure) == state
    assert is_issued(approver, ready_procedure, ago(10)) == (state == "released")


def test_withdrawing_it_again_still_takes_a_release(ready_procedure, signer, measurand):
    named = add_precision(actor=signer, measurand=measurand, matrix="Diesel", reproducibility="5")
    withdraw_precision(actor=signer, statement=named, reason="Another standard's")
    assert standing(ready_procedure) == "suspended precision_corrected"
    estimate_from_reproducibility(actor=signer, procedure=ready_procedure, measurand=measurand)
    release(signer, ready_procedure)
    assert standing(ready_procedure) == "released"


def test_every_row_of_the_last_round_passes_or_is_answered(signer, method, instrument):
    procedure = make_releasable(make_procedure(signer, method, instrument, "P", matrices=("Diesel", "Petrol")))
    failed = proficiency(signer, procedure, passes=False, round="Last", matrix="Diesel")
    proficiency(signer, procedure, round="Last", matrix="Petrol")
    assert [gap.link for gap in Checklist(procedure).trueness.gaps] == [failed.get_absolute_url()]
    sign_off(signer, action_for(signer, failed))
    assert not Checklist(procedure).gaps


@pytest.mark.parametrize(("version", "cites"), [("1", False), ("2", True)])
def test_the_same_work_instruction_does_not_cite_a_new_edition(procedure, approver, method, version, cites):
    newer = add_edition(actor=approver, method=method, edition="2019")
    typed = {"method": newer, "instruction_version": version, "instruction_cites_method": True}
    assert change_procedure(actor=approver, procedure=procedure, **typed).instruction_cites_method is cites
