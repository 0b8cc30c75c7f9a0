"""Each sample is named after the number of days since it was measured."""

import pytest

from common.dates import Moment
from methods.services.methods import add_edition
from methods.services.procedures import change_procedure
from tests.support.evidence import WIDE, ago, check, sign
from tests.support.fixtures import days_ago, issue, release
from uncertainty.selectors.impact import impact_of
from uncertainty.selectors.reasons import standings
from uncertainty.selectors.standing import Ledger
from uncertainty.selectors.touched import doubts_on
from uncertainty.services.estimates import estimate_from_reproducibility


def measured(actor, procedure, days):
    return issue(actor, procedure, measured_at=Moment(ago(days), False), sample=str(days))


def touched(fault):
    return {each.sample for each in impact_of(fault).statements}


@pytest.fixture
def move(signer, ready_procedure, method):
    """A pass 35 days ago. Calling it moves the procedure to a new edition, 20 days ago."""
    sign(signer, check(signer, ready_procedure, measured_at=ago(35)))
    for days in (40, 30):
        measured(signer, ready_procedure, days)

    def to_new_edition():
        with days_ago(20):
            newer = add_edition(actor=signer, method=method, edition="2019-12", copy_precision=True)
            procedure = change_procedure(actor=signer, procedure=ready_procedure, method=newer, instruction_version="2")
            estimate_from_reproducibility(actor=signer, procedure=procedure, measurand=newer.measurands.get())
        return procedure

    return to_new_edition


def test_a_pass_under_the_new_edition_ends_the_impact_of_a_failed_check(signer, ready_procedure, move):
    failed, procedure = check(signer, ready_procedure, WIDE, measured_at=ago(25)), move()
    with days_ago(15):
        check(signer, procedure)
        release(signer, procedure)
    later = measured(signer, procedure, 10)
    assert touched(failed) == {"30"}
    assert doubts_on(signer.lab, [later]) == {}


def test_a_failed_check_reaches_back_to_a_pass_under_the_old_edition(signer, move):
    assert touched(check(signer, move(), WIDE, measured_at=ago(15))) == {"30"}


def test_a_pass_under_the_new_edition_is_offered_for_signing(signer, ready_procedure, move):
    check(signer, ready_procedure, WIDE, measured_at=ago(25))
    procedure = move()
    passed = check(signer, procedure)
    (shown,) = standings(Ledger(signer.lab, [procedure]), procedure, ago(0))
    assert [each.link for each in shown.reasons if each.code == "check_failed"] == [passed.get_absolute_url()]
