"""Without Redis, a job runs in a thread beside the requests."""

import threading

import pytest
from django.db import transaction
from playwright.sync_api import expect

from common.access import Permission
from labs.jobs import File, dispatch, job, start
from labs.jobs.runner import work_off
from labs.models import Instrument, Job
from labs.services.instruments import add_instrument
from tests.support.browser import assert_accessible, sign_in

halfway, go_on = threading.Event(), threading.Event()


@job("test-paused")
def paused(run, while_writing=False):
    if while_writing:
        run.begin_writing(Permission.MANAGE)
    run.progress(1, 2)
    halfway.set()
    assert go_on.wait(20)
    run.progress(2, 2)
    add_instrument(actor=run.actor, code="NEW", name="Analyser")
    return File("report.txt", b"figures", "text/plain")


def finish():
    go_on.set()
    for thread in threading.enumerate():
        if thread.name == dispatch.THREAD_NAME:
            thread.join(20)


@pytest.fixture(autouse=True)
def _threads(settings, transactional_db):
    settings.JOBS_INLINE = False
    halfway.clear()
    go_on.clear()
    yield
    finish()


def test_it_begins_on_commit_reports_progress_and_is_run_by_one_only(approver, api):
    with transaction.atomic():
        made = start(paused, actor=approver, title="Slow")
        assert dispatch.THREAD_NAME not in [thread.name for thread in threading.enumerate()]
    assert halfway.wait(20)
    work_off()
    assert api.read(f"jobs/{made.pk}/").json().items() >= {"state": "running", "done": 1, "total": 2}.items()
    finish()
    made.refresh_from_db()
    assert (made.state, made.attempts, Instrument.objects.count()) == ("done", 1, 1)


@pytest.mark.parametrize(("while_writing", "state", "stored"), [(False, "cancelled", 0), (True, "done", 1)])
def test_it_can_be_cancelled_until_it_stores(approver, as_approver, while_writing, state, stored):
    made = start(paused, actor=approver, title="Slow", while_writing=while_writing)
    assert halfway.wait(20)
    assert as_approver.post(made.get_absolute_url()).status_code == 302
    finish()
    assert (Job.objects.get().state, Instrument.objects.count()) == (state, stored)


def test_the_page_follows_it_to_the_download(page, live_server, approver):
    sign_in(page, live_server, approver)
    page.goto(start(paused, actor=approver, title="Slow").get_absolute_url())
    expect(page.locator("progress")).to_have_attribute("value", "1")
    expect(page.locator("progress")).to_be_visible()
    assert_accessible(page)
    finish()
    with page.expect_download() as download:
        page.locator("main a.primary").click()
    assert download.value.suggested_filename == "report.txt"
