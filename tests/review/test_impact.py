"""Each sample is named after the number of days since it was measured."""

from decimal import Decimal

import pytest

from common.dates import Moment
from common.errors import Forbidden
from methods.services.precision import add_precision, correct_precision
from methods.services.procedures import record_change
from methods.services.signing import void
from review.views.impact import impact_url
from tests.support.clients import entries, submit, url, words
from tests.support.control import enter, make_chart, rerun
from tests.support.evidence import (
    WIDE,
    action_for,
    add_second_instrument,
    ago,
    check,
    event,
    proficiency,
    sign,
    sign_off,
)
from tests.support.fixtures import PASSWORD, days_ago, issue, make_method, make_procedure, make_ready
from uncertainty.selectors.impact import impact_of, impacts_of
from uncertainty.services.impact import as_shown, decide_impact

ALL = {"40", "30", "20", "10", "other 20"}


def measured(actor, procedure, days, **more):
    return issue(actor, procedure, measured_at=Moment(ago(days), False), **{"sample": str(days)} | more)


def touched(fault):
    return {each.sample for each in impact_of(fault).statements}


@pytest.fixture
def used(procedure, signer):
    second = add_second_instrument(signer, procedure)
    make_ready(procedure)
    for days in (40, 30, 20, 10):
        measured(signer, procedure, days)
    measured(signer, procedure, 20, instrument=second, sample="other 20")
    return procedure


def test_a_late_repair_until_its_check_is_signed(used, signer):
    repair, passed = event(signer, used, at=ago(35)), check(signer, used, measured_at=ago(15))
    assert touched(repair) == {"30", "20", "10"}
    sign(signer, passed)
    assert touched(repair) == {"30", "20"}
    assert impact_of(event(signer, used, "maintenance")) is None


def test_a_day_without_a_time_may_be_after_the_repair(used, signer, lab):
    noon = ago(5).astimezone(lab.zone).replace(hour=12)
    issue(signer, used, sample="5", measured_at=Moment(noon.replace(hour=0, minute=0, second=0, microsecond=0), True))
    assert touched(event(signer, used, at=noon)) == {"5"}


def test_a_late_change_of_procedure(used, signer):
    change = record_change(actor=signer, procedure=used, kind="reagent", note="Other solvent", at=ago(25))
    assert touched(change) == {"20", "other 20", "10"}


def test_a_failed_check_back_to_the_last_pass(used, signer):
    check(signer, used, measured_at=ago(35))
    failed = check(signer, used, WIDE, measured_at=ago(25))
    assert touched(failed) == {"30", "20", "10"}
    sign(signer, check(signer, used, measured_at=ago(15)))
    assert touched(failed) == {"30", "20"}


def test_a_failed_round_until_its_action_which_links_to_it(used, signer, as_technician):
    with days_ago(35):
        proficiency(signer, used)
    with days_ago(18):
        failed = proficiency(signer, used, passes=False)
    action = action_for(signer, failed)
    with days_ago(15):
        sign_off(signer, action)
    failed.refresh_from_db()
    assert touched(failed) == {"30", "20", "other 20"}
    assert impact_url(failed) in as_technician.get(action.get_absolute_url()).text


def test_a_signal_back_to_the_last_quiet_value(used, signer):
    chart = make_chart(signer, used)
    *_, signal = (enter(signer, chart, value, ago(days)) for days, value in ((35, "10"), (25, "12.5"), (18, "14")))
    rerun(signer, chart, at=ago(15))
    signal.refresh_from_db()
    assert touched(signal) == {"30", "20"}


def test_the_list_of_faults_finds_what_each_page_finds(used, signer):
    faults = [event(signer, used, at=ago(15))]
    for code, before in (("quiet", "10"), ("warning", "12.5")):
        chart = make_chart(signer, used, code=code)
        faults.append(
            [enter(signer, chart, value, ago(days)) for days, value in ((35, "10"), (25, before), (18, "14"))][-1]
        )
    listed = [{each.sample for each in impact.statements} for impact in impacts_of(signer.lab, faults)]
    assert listed == [touched(each) for each in faults] == [{"10"}, {"20", "10"}, {"30", "20", "10"}]


def test_repairs_and_changes_in_one_list_keep_apart(used, signer, method, instrument):
    sharing = make_ready(make_procedure(signer, method, instrument, "P-2"))
    measured(signer, sharing, 20, sample="sharing 20")
    faults = [
        event(signer, used, at=ago(25), instrument=instrument),
        event(signer, used, at=ago(25), instrument=used.instruments.get(code="UVF-2")),
        record_change(actor=signer, procedure=sharing, kind="reagent", note="Other solvent", at=ago(25)),
    ]
    listed = impacts_of(signer.lab, [*faults, event(signer, used, "maintenance")])
    assert [({s.sample for s in each.statements}, each.procedures) for each in listed] == [
        ({"20", "10", "sharing 20"}, [sharing, used]),
        ({"other 20"}, [used]),
        ({"sharing 20"}, [sharing]),
    ]


def test_voided_evidence_touches_all_under_its_release(used, signer):
    assert touched(void(actor=signer, record=used.proficiencytests.get(), reason="Not ours", password=PASSWORD)) == ALL


def test_a_corrected_R_only_in_its_matrix_and_range(signer, instrument):
    method = make_method(signer, "EN 1", {"reproducibility": "2", "repeatability": "1"})
    span = {"matrix": "diesel", "low": Decimal(3), "high": Decimal(10)}
    with days_ago(365):
        wrong = add_precision(actor=signer, measurand=method.measurands.get(), reproducibility="1", **span)
    procedure = make_ready(make_procedure(signer, method, instrument, "P", matrices=("Diesel", "Petrol")))
    for matrix, value in (("Diesel", "9,5"), ("Diesel", "10"), ("Diesel", "20"), ("Petrol", "9,5")):
        issue(signer, procedure, value, matrix=matrix, sample=f"{matrix} {value}")
    correct_precision(actor=signer, statement=wrong, reason="Misread", reproducibility="1,5")
    wrong.refresh_from_db()
    assert touched(wrong) == {"Diesel 9,5", "Diesel 10"}


def test_page_export_and_api_agree(used, signer, as_auditor, as_outsider, api):
    repair = event(signer, used, at=ago(25))
    assert "to be decided" in words(as_auditor.get(url("impact-list")))
    _header, *rows = as_auditor.get(impact_url(repair), {"export": "csv"}).getvalue().decode().splitlines()
    listed = api.read(f"impact/labs.instrumentevent/{repair.pk}/").json()["results"]
    assert (len(rows), {each["sample"] for each in listed}) == (2, {"20", "10"})
    assert as_outsider.get(impact_url(repair), {"export": "csv"}).status_code == 404


def test_an_authorised_approver_decides_on_what_they_saw(used, signer, technician, colleague, as_approver):
    failed = check(signer, used, WIDE, measured_at=ago(5))
    decision = {"outcome": "stand", "reason": "Within U", "password": PASSWORD}
    for actor in (technician, colleague):
        with pytest.raises(Forbidden):
            decide_impact(actor=actor, fault=failed, seen=as_shown(impact_of(failed)), **decision)
    address = f"{impact_url(failed)}decide/"
    opened = entries(as_approver.get(address))
    measured(signer, used, 8)
    assert "has changed" in words(as_approver.post(address, opened | decision))
    assert submit(as_approver, address, **decision).url == impact_url(failed)
    assert impact_of(failed).is_decided
    measured(signer, used, 7)
    assert "to be decided" in words(as_approver.get(impact_url(failed)))
