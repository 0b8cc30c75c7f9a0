from decimal import Decimal

import pytest

from methods.services.methods import add_measurand
from methods.services.precision import add_precision
from methods.services.procedures import add_scope, change_procedure
from tests.support.evidence import WIDE, check, event, proficiency, sign, standing
from tests.support.fixtures import release
from uncertainty.selectors.checklist import Checklist
from uncertainty.services.estimates import estimate_from_reproducibility


@pytest.fixture
def sibling(measurand, releasable, approver, method):
    """With an estimate, but no evidence."""
    sibling = add_measurand(actor=approver, method=method, name="Stickstoff", unit="mg/kg")
    add_precision(actor=approver, measurand=sibling, reproducibility="2", repeatability="1")
    add_scope(
        actor=approver, procedure=releasable, measurand=sibling, matrix="Diesel", low=Decimal(3), high=Decimal(60)
    )
    estimate_from_reproducibility(actor=approver, procedure=releasable, measurand=sibling)
    return sibling


def test_without_a_reason_each_needs_its_own_evidence(sibling, measurand, procedure, signer):
    assert Checklist(procedure).gaps
    check(signer, procedure, measurand=sibling)
    proficiency(signer, procedure, measurand=sibling)
    release(signer, procedure)
    event(signer, procedure)
    sign(signer, check(signer, procedure, measurand=measurand))
    change_procedure(actor=signer, procedure=procedure, siblings_reason="Written after the release")
    assert standing(procedure) == "suspended intervention"
    sign(signer, check(signer, procedure, measurand=sibling))
    assert standing(procedure) == "released"


def test_with_a_reason_one_stands_for_all_but_answers_no_others_failure(sibling, measurand, procedure, signer):
    change_procedure(actor=signer, procedure=procedure, siblings_reason="One detector")
    release(signer, procedure)
    event(signer, procedure)
    check(signer, procedure, WIDE, measurand=sibling)
    sign(signer, check(signer, procedure, measurand=measurand))
    assert standing(procedure) == "suspended check_failed"
    assert Checklist(procedure).gaps
