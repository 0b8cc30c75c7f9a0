from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from common import clock
from interlab.services.proficiency import add_plan
from methods.services.methods import add_edition
from tests.support.clients import problem, submit, url, words
from tests.support.evidence import WIDE, ago, check, event, material, proficiency, sign, trueness
from tests.support.fixtures import MEASURED, SENTENCE, days_ago, issue, make_procedure, make_ready, release
from uncertainty.models import Statement


@pytest.fixture
def at(lab):
    """That hour, so many days ago."""
    return lambda days, hour: clock.start_of(lab.today() - timedelta(days=days), lab.zone) + timedelta(hours=hour)


def on(moment):
    return MEASURED | {"measured_at": moment.isoformat()}


def test_a_refusal_gives_every_reason_and_what_clears_it(api, ready_procedure, technician, as_technician):
    event(technician, ready_procedure)
    check(technician, ready_procedure, WIDE)
    proficiency(technician, ready_procedure, passes=False)
    response = api.send("statements/", MEASURED)
    problem(response, 409, "suspended")
    reasons = response.json()["reasons"]
    assert {each["code"] for each in reasons} == {"intervention", "check_failed", "proficiency_failed"}
    page = submit(as_technician, url("statement-add"), sample="1", value="8.8")
    for reason in reasons:
        assert reason["message"] in words(page)
        assert reason["remedy"] in words(page)
        assert as_technician.get(reason["link"]).status_code == 200
    assert not Statement.objects.exists()


def test_nothing_measured_before_the_first_release_is_issued(api, ready_procedure):
    problem(api.send("statements/", on(ago(360.5))), 409, "not_released")


def test_a_date_alone_is_refused_if_the_standing_changed_that_day(api, ready_procedure, technician, signer, at):
    event(technician, ready_procedure, at=at(6, 0.5))
    sign(signer, check(technician, ready_procedure, measured_at=at(4, 22.5)))
    days = [at(days, 12).date() for days in (7, 6, 5, 4, 3)]
    assert [api.send("statements/", on(day)).status_code for day in days] == [201, 400, 409, 400, 201]
    assert set(problem(api.send("statements/", on(days[1])))) == {"measured_at"}


def test_a_date_alone_is_refused_for_a_suspension_within_the_day(api, ready_procedure, technician, signer, at):
    event(technician, ready_procedure, at=at(2, 10))
    sign(signer, check(technician, ready_procedure, measured_at=at(2, 11)))
    problem(api.send("statements/", on(at(2, 12).date())))


def test_a_correction_is_judged_at_the_time_of_what_it_corrects(api, ready_procedure, technician, signer):
    old = api.send("statements/", on(ago(5))).json()
    event(technician, ready_procedure, at=ago(6))
    sign(signer, check(technician, ready_procedure, measured_at=ago(4)))
    correction = MEASURED | {"supersedes": old["id"], "reason": "Typing error"}
    problem(api.send("statements/", correction), 409, "suspended")
    assert api.send("statements/", correction | on(ago(3))).status_code == 201


def test_a_batch_judges_each_row_at_its_own_time(api, ready_procedure, technician, signer):
    event(technician, ready_procedure, at=ago(10))
    sign(signer, check(technician, ready_procedure, measured_at=ago(5)))
    refusal = api.send("statements/", [on(ago(days)) for days in (11, 9, 4, 6)])
    assert [each["row"] for each in refusal.json()["errors"]] == [2, 4]
    assert not Statement.objects.exists()


def queries(request):
    with CaptureQueriesContext(connection) as captured:
        assert request().status_code < 300
    return len(captured)


def test_a_batch_pays_once_whatever_its_times(api, ready_procedure):
    rows = [on(ago(days)) for days in range(1, 11)] + [on(ago(days).date()) for days in range(2, 12)]
    assert queries(lambda: api.send("statements/", rows)) == queries(lambda: api.send("statements/", rows[:1]))


def test_standing_takes_as_many_queries_for_many_as_for_one(api, ready_procedure, approver, method, instrument):
    trueness(approver, ready_procedure, passes=False)  # suspended ones are read in full, all together
    one = queries(lambda: api.read("standing/"))
    for number in range(4):
        procedure = make_ready(make_procedure(approver, method, instrument, f"P-{number}"))
        proficiency(approver, procedure, passes=False)
        trueness(approver, procedure, passes=False)
    event(approver, procedure)
    assert queries(lambda: api.read("standing/")) == one


def test_what_is_overdue_warns_and_never_blocks(api, releasable, signer, method):
    procedure = releasable
    with days_ago(300):
        release(signer, procedure)
        event(signer, procedure, "calibration", next_due=ago(-30).date())
        trueness(signer, procedure, using=material(signer, expires_on=ago(-30).date()))
        add_plan(actor=signer, procedure=procedure, provider="Provider", interval_months=1, first_due=ago(-30).date())
    add_edition(actor=signer, method=method, edition="2019-12")
    codes = {"calibration_due", "material_expires", "proficiency_due", "newer_edition"}
    issued = api.send("statements/", MEASURED).json()
    assert (issued["line"], {each["code"] for each in issued["warnings"]}) == (SENTENCE, codes)
    with days_ago(-440):
        assert "review_due" in {each["code"] for each in issue(signer, procedure).warnings}
