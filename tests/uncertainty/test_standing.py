"""Row by row, the table of what suspends and what clears."""

from datetime import timedelta
from decimal import Decimal

import pytest

from common import clock
from common.dates import Moment
from common.errors import Forbidden
from methods.services.actions import add_failure, let_work_continue
from methods.services.methods import add_edition
from methods.services.precision import correct_precision
from methods.services.procedures import change_procedure, change_scope, record_change
from methods.services.signing import void
from tests.support.clients import refused
from tests.support.evidence import (
    WIDE,
    action_for,
    add_second_instrument,
    ago,
    check,
    event,
    is_issued,
    material,
    proficiency,
    sign,
    sign_off,
    standing,
    trueness,
)
from tests.support.fixtures import PASSWORD, days_ago, issue, make_ready, release
from uncertainty.selectors.gate import Suspended
from uncertainty.services.estimates import estimate_from_reproducibility


@pytest.fixture
def ready(procedure, approver):
    """Released on UVF-1 and UVF-2."""
    add_second_instrument(approver, procedure)
    return make_ready(procedure)


@pytest.mark.parametrize("kind", ["repair", "rebuild", "firmware"])
def test_an_intervention_suspends_that_instrument_until_a_check_is_signed(ready, technician, signer, kind):
    event(technician, ready, kind)
    assert (standing(ready), standing(ready, instrument="UVF-2")) == ("suspended intervention", "released")
    passed = check(technician, ready)
    assert not is_issued(technician, ready)
    sign(signer, passed)
    assert is_issued(technician, ready)


def test_calibration_and_maintenance_do_not_suspend(ready, technician):
    event(technician, ready, "calibration")
    event(technician, ready, "maintenance")
    assert standing(ready) == "released"


def test_no_other_check_clears_a_repair(ready, technician, signer):
    repair = event(technician, ready, at=ago(2))
    sign(signer, check(technician, ready, measured_at=ago(3)))
    sign(signer, check(technician, ready, measured_at=repair.at))
    sign(signer, check(technician, ready, instrument=ready.instruments.last()))
    sign(signer, trueness(technician, ready))
    assert standing(ready) == "suspended intervention"


def test_a_signature_counts_from_the_time_of_the_check(ready, technician, signer):
    repair = event(technician, ready, at=ago(10))
    passed = sign(signer, check(technician, ready, measured_at=ago(5)))
    moments = (ago(11), repair.at, ago(6), passed.measured_at, ago(4))
    assert [is_issued(technician, ready, at) for at in moments] == [True, False, False, True, True]


def test_a_change_of_procedure_takes_a_new_check_and_a_new_release(ready, technician, signer):
    record_change(actor=technician, procedure=ready, kind="reagent", note="Other solvent", at=ago(5))
    assert standing(ready, ago(6)) == "released"
    for instrument in ready.instruments.all():
        sign(signer, check(technician, ready, instrument=instrument, measured_at=ago(3)))
    assert standing(ready) == standing(ready, instrument="UVF-2") == "suspended procedure_changed"
    release(signer, ready)
    assert standing(ready) == "released"
    with pytest.raises(Suspended) as caught:
        issue(technician, ready, measured_at=Moment(ago(1), date_only=False))
    assert "measure again" in str(caught.value.faults[0].remedy)


def test_a_change_dated_between_check_and_release_suspends(ready, technician):
    record_change(actor=technician, procedure=ready, kind="reagent", note="Found late", at=ago(360.5))
    assert standing(ready) == "suspended procedure_changed"


def test_another_scope_or_edition_is_a_change(ready, approver, method):
    change_procedure(actor=approver, procedure=ready, title="Sulfur")
    assert standing(ready) == "released"
    change_scope(actor=approver, entry=ready.scope.get(), high=Decimal(50))
    change_procedure(actor=approver, procedure=ready, method=add_edition(actor=approver, method=method, edition="2019"))
    assert standing(ready) == "suspended procedure_changed procedure_changed"


def test_a_failed_round_suspends_from_the_day_of_its_report_until_sign_off(ready, technician, signer, lab):
    failed = proficiency(technician, ready, passes=False, reported_on=lab.today() - timedelta(days=5))
    midnight = clock.start_of(failed.reported_on, lab.zone)
    assert standing(ready, midnight - timedelta(seconds=1)) == "released"
    action = action_for(technician, failed)
    proficiency(technician, ready)
    assert standing(ready, midnight) == standing(ready, instrument="UVF-2") == "suspended proficiency_failed"
    sign_off(signer, action)
    assert (is_issued(technician, ready, ago(1)), is_issued(technician, ready)) == (False, True)


def test_work_may_continue_for_that_failure_only(ready, technician, signer):
    action = action_for(technician, proficiency(technician, ready, passes=False))
    with refused("reason"):
        let_work_continue(actor=signer, action=action, password=PASSWORD, reason="")
    let_work_continue(actor=signer, action=action, password=PASSWORD, reason="A typing error")
    assert standing(ready) == "released"
    another = proficiency(technician, ready, passes=False)
    with refused(match="has been signed"):
        add_failure(actor=technician, action=action, failure=another)
    assert standing(ready) == "suspended proficiency_failed"


@pytest.mark.parametrize(
    ("fail", "other", "same"),
    [
        (lambda *given: check(*given, WIDE), trueness, check),
        (lambda *given: trueness(*given, passes=False), check, trueness),
    ],
)
def test_a_failed_check_waits_for_a_signed_pass_of_its_kind(ready, technician, signer, fail, other, same):
    sign_off(signer, action_for(technician, fail(technician, ready)))
    sign(signer, other(technician, ready))
    passed = same(technician, ready)
    assert (standing(ready), standing(ready, instrument="UVF-2")) == ("suspended check_failed", "released")
    sign(signer, passed)
    assert standing(ready) == "released"


def test_an_expired_material_neither_suspends_nor_clears(ready, technician, signer):
    expired = material(technician, expires_on=ago(3).date())
    trueness(technician, ready, passes=False, using=expired)
    assert standing(ready) == "released"
    trueness(technician, ready, passes=False)
    with refused():
        sign(signer, trueness(technician, ready, using=expired))
    assert standing(ready) == "suspended check_failed"


def test_a_corrected_R_takes_a_new_release_which_then_serves_earlier_results(ready, signer, precision, measurand):
    with days_ago(5):
        correct_precision(actor=signer, statement=precision, reason="Misread", reproducibility="8,316")
    estimate_from_reproducibility(actor=signer, procedure=ready, measurand=measurand)
    assert standing(ready) == "suspended precision_corrected"
    assert not is_issued(signer, ready, ago(10))
    second = release(signer, ready)
    earlier = issue(signer, ready, measured_at=Moment(ago(10), date_only=False))
    assert (earlier.release, earlier.text) == (second, "8,8 mg/kg ± 6,0 mg/kg (k=2)")
    assert not is_issued(signer, ready, ago(4))


@pytest.mark.parametrize(
    ("records", "code", "anew"), [("verifications", "check", check), ("proficiencytests", "test", proficiency)]
)
def test_voided_evidence_of_the_release_takes_a_new_release(ready, signer, records, code, anew):
    void(actor=signer, record=getattr(ready, records).earliest("id"), reason="Wrong sample", password=PASSWORD)
    anew(signer, ready)
    assert standing(ready) == standing(ready, instrument="UVF-2") == f"suspended {code}_voided"
    assert not is_issued(signer, ready, ago(10))
    release(signer, ready)
    assert is_issued(signer, ready)


@pytest.mark.parametrize(
    "mistake",
    [
        event,
        lambda *given: check(*given, WIDE),
        lambda *given: proficiency(*given, passes=False),
        lambda actor, procedure: record_change(actor=actor, procedure=procedure, kind="other", note="x"),
    ],
)
def test_voiding_lifts_a_suspension_only_with_a_signature(ready, technician, signer, outsider, mistake):
    record = mistake(technician, ready)
    for actor, password in ((technician, None), (technician, PASSWORD), (signer, None)):
        with pytest.raises(Forbidden):
            void(actor=actor, record=record, reason="Mistaken", password=password)
    with refused():
        void(actor=outsider, record=record, reason="Mistaken", password=PASSWORD)
    assert not is_issued(technician, ready)
    void(actor=signer, record=record, reason="Mistaken", password=PASSWORD)
    assert is_issued(technician, ready)


def test_voiding_the_check_that_cleared_suspends_again(ready, technician, signer):
    event(technician, ready)
    void(actor=signer, record=sign(signer, check(technician, ready)), reason="Wrong sample", password=PASSWORD)
    assert standing(ready) == "suspended intervention"


def test_an_instrument_added_later_is_not_released(ready_procedure, signer):
    second = add_second_instrument(signer, ready_procedure)
    sign(signer, check(signer, ready_procedure, instrument=second))
    assert standing(ready_procedure, instrument="UVF-2") == "not_released instrument_not_released"
    assert not is_issued(signer, ready_procedure, instrument=second)
