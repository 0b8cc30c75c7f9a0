"""What a job is given, how it ends, and who sees it."""

from datetime import UTC, date, datetime, timedelta
from decimal import Decimal

import pytest
from django.core.files.storage import default_storage
from django.utils import timezone, translation

from common import clock
from common.access import Permission
from common.dates import Moment
from common.errors import Fault, Invalid
from labs.actors import system_actor
from labs.api.jobs import accepted
from labs.jobs import File, add_finished, job, start
from labs.jobs.runner import work_off
from labs.models import Instrument, Job, Membership, Role
from labs.services.instruments import add_instrument
from labs.services.people import change_member
from tests.support.clients import url, words
from tests.support.fixtures import make_api

REPORT = File("report.txt", b"figures", "text/plain")
seen = {}


@job("test-report")
def report(run, **arguments):
    seen.update(arguments=arguments, language=translation.get_language(), zone=timezone.get_current_timezone())
    return REPORT


@job("test-instrument")
def new_instrument(run, then=None):
    run.begin_writing(Permission.MANAGE)
    instrument = add_instrument(actor=run.actor, code="NEW", name="Analyser")
    if then == "refuse":
        raise Invalid.of([Fault("Too high.", "value", row=3), Fault("Too low.", "value", row=7)])
    if then == "crash":
        raise KeyError("internals")
    return instrument.get_absolute_url()


@pytest.fixture
def _queued(settings):
    """Jobs wait for `work_off`, since the test's transaction never commits."""
    settings.JOBS_INLINE = False


def test_a_file_is_offered_on_the_page_and_over_the_api(technician, as_technician, api):
    made = start(report, actor=technician, title="Report")
    assert url("job-content", made) in as_technician.get(made.get_absolute_url()).text
    assert as_technician.get(url("job-content", made)).content == b"figures"
    assert "Report ✓ done" in words(as_technician.get(url("job-list")))
    answer = accepted(made)
    assert answer.status_code == 202
    assert api.get(api.get(answer["Location"]).json()["content"]).content == b"figures"


def test_another_lab_finds_nothing(technician, as_outsider, other_lab):
    made, their_api = start(report, actor=technician, title="Secret"), make_api(other_lab)
    assert as_outsider.get(url("job-detail", made)).status_code == 404
    assert as_outsider.post(url("job-detail", made)).status_code == 404
    assert as_outsider.get(url("job-content", made)).status_code == 404
    assert their_api.read(f"jobs/{made.pk}/").status_code == 404
    assert their_api.read(f"jobs/{made.pk}/content/").status_code == 404
    assert "Secret" not in as_outsider.get(url("job-list")).text + their_api.read("jobs/").text


def test_arguments_arrive_as_they_were_given(technician, instrument):
    given = {
        "plain": {"a": [1, 0.1, None, True, "\0"], 2: ["Decimal", "1"]},
        "typed": (Decimal("8.80"), date(2026, 3, 2), Moment(datetime(2026, 3, 2, tzinfo=UTC), date_only=True)),
        "record": instrument,
        "content": b"\xff",
    }
    start(report, actor=technician, title="Report", several=Instrument.objects.all(), **given)
    assert list(seen["arguments"].pop("several")) == [instrument]
    assert seen["arguments"] == given


@pytest.mark.usefixtures("_queued")
def test_it_runs_in_the_starters_language_and_the_labs_zone(technician):
    with translation.override("de"):
        start(report, actor=technician, title="Bericht")
    work_off()
    assert (seen["language"], seen["zone"]) == ("de", technician.lab.zone)


@pytest.mark.usefixtures("_queued")
def test_it_runs_with_todays_rights(approver, lab):
    start(new_instrument, actor=approver, title="Add")
    member = Membership.objects.get(person=approver.person)
    change_member(actor=system_actor(lab), membership=member, role=Role.TECHNICIAN)
    work_off()
    assert Job.objects.get().faults[0]["code"] == "forbidden"


def test_a_refusal_shows_every_fault_and_stores_nothing(approver, as_approver, api):
    failed = start(new_instrument, actor=approver, title="Add", then="refuse")
    assert "Row 3: Too high. Row 7: Too low." in words(as_approver.get(failed.get_absolute_url()))
    assert [fault["row"] for fault in api.read(f"jobs/{failed.pk}/").json()["faults"]] == [3, 7]
    assert api.read(f"jobs/{failed.pk}/content/").status_code == 404
    assert not Instrument.objects.exists()


def test_an_error_is_logged_and_not_shown(approver, as_approver, caplog):
    failed = start(new_instrument, actor=approver, title="Add", then="crash")
    page = words(as_approver.get(failed.get_absolute_url()))
    assert "Something went wrong" in page
    assert "internals" not in page
    assert "KeyError: 'internals'" in caplog.text
    assert not Instrument.objects.exists()


@pytest.mark.usefixtures("_queued")
def test_a_waiting_job_is_cancelled_by_its_starter_but_not_by_a_technician(approver, as_approver, as_technician):
    address = start(new_instrument, actor=approver, title="Add").get_absolute_url()
    assert "<progress" in as_technician.get(address, {"poll": "queued"}).text
    assert as_technician.post(address).status_code == 403
    assert "cancelled" in words(as_approver.post(address, follow=True))
    assert as_technician.get(address, {"poll": "queued"})["HX-Refresh"] == "true"
    work_off()
    assert not Instrument.objects.exists()


@pytest.mark.usefixtures("_queued")
@pytest.mark.parametrize(("deaths", "state", "stored"), [(0, "done", 1), (1, "done", 1), (2, "failed", 0)])
def test_an_interrupted_job_is_run_again_once(approver, deaths, state, stored):
    start(new_instrument, actor=approver, title="Add")
    Job.objects.update(state="running" if deaths else "queued", attempts=deaths)
    work_off()
    work_off()
    assert (Job.objects.get().state, Instrument.objects.count()) == (state, stored)


def test_old_jobs_go_with_their_files(technician):
    with clock.at(clock.now() - timedelta(days=8)):
        old = add_finished(actor=technician, title="Old", result=REPORT)
    new = add_finished(actor=technician, title="New", result=REPORT)
    work_off()
    assert list(Job.objects.all()) == [new]
    assert (default_storage.exists(old.folder), default_storage.exists(new.result_path)) == (False, True)
