"""From a specification to an amended report, as people do it in the browser."""

import io
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from PIL import Image

from labs.services.instruments import record_event
from reports.models import Letterhead, Report, Sample, Specification
from tests.support.clients import all_pdf_words, entries, form_errors, preview, submit, url, words
from tests.support.fixtures import PASSWORD, days_ago, issue, make_method, make_procedure
from tests.support.reports import limit, make_draft, make_specification, sign_report
from uncertainty.models import Statement

CUSTOMER = {"description": "Diesel, 1 l", "customer": "Depot", "customer_address": "Quay 1"}


@pytest.fixture
def cell(ready_procedure, measurand):
    return f"{ready_procedure.pk}_{measurand.pk}"


@pytest.fixture
def diesel(as_approver, cell):
    submit(as_approver, url("specification-add"), code="DIESEL", product="Diesel", **{f"upper_{cell}": "10"})
    return Specification.objects.get()


@pytest.fixture
def sample(lab, as_technician, diesel):
    type(lab).objects.filter(pk=lab.pk).update(address="Road 1")
    submit(as_technician, url("sample-add"), code="2026-0412", specification=diesel.pk, **CUSTOMER)
    return Sample.objects.get()


@pytest.fixture
def draft(as_technician, sample, statement):
    submit(as_technician, url("sample-add-report", sample), language="en")
    return Report.objects.get()


@pytest.fixture
def issued(signer, as_approver, draft):
    assert submit(as_approver, url("report-sign", draft), password=PASSWORD).status_code == 302
    return Report.objects.get()


def test_crossed_limits_are_refused_at_their_cell(as_approver, cell):
    limits = {f"lower_{cell}": "12", f"upper_{cell}": "10"}
    response = submit(as_approver, url("specification-add"), code="D", product="Diesel", **limits)
    assert list(form_errors(response)) == [f"lower_{cell}"]
    assert entries(response)["product"] == "Diesel"
    assert not Specification.objects.exists()


def test_a_new_version_starts_from_the_old_and_leaves_samples_theirs(as_approver, sample, diesel, cell):
    address = url("specification-revise", diesel)
    assert entries(as_approver.get(address))[f"upper_{cell}"] == "10"
    submit(as_approver, address, reason="New contract", **{f"upper_{cell}": "9"})
    assert Specification.objects.get(version=2).limits.get().upper == Decimal(9)
    assert Sample.objects.get().specification == diesel
    assert len(as_approver.get(url("specification-list")).context["table"].rows) == 1


def test_the_grid_previews_the_decision_and_stores_once(as_technician, sample, cell):
    address, typed = url("sample-results", sample), {f"value_{cell}": "8.8"}
    # U = 1.52, so 8.8 lies within the guard band below 10.
    assert "conditionally conforms" in preview(as_technician, address, **typed)
    assert not Statement.objects.exists()
    sent = entries(as_technician.get(address)) | typed
    assert [as_technician.post(address, sent).status_code for _ in range(2)] == [302, 302]
    assert Statement.objects.get().sample == sample.code


def test_a_result_outside_the_scope_is_refused_at_its_cell_unless_it_is_marked(as_technician, sample, cell):
    address, typed = url("sample-results", sample), {f"value_{cell}": "80"}
    assert list(form_errors(submit(as_technician, address, **typed))) == [f"value_{cell}"]
    submit(as_technician, address, **typed, **{f"outside_{cell}": "on"})
    assert (sample.others.get().kind, sample.others.get().value) == ("outside-scope", "80")


def test_the_grid_does_not_take_another_matrix_for_the_samples(as_technician, sample, cell):
    Sample.objects.update(matrix="Petrol")
    response = submit(as_technician, url("sample-results", sample), **{f"value_{cell}": "8.8"})
    assert list(form_errors(response)) == [f"matrix_{cell}"]


def test_a_subcontracted_result_is_marked(as_technician, sample):
    given = {"subcontractor": "Partner", "measurand": "Water", "method": "M 1", "value": "62.5", "unit": "mg/kg"}
    submit(as_technician, url("sample-add-other", sample), **given)
    assert "62.5 mg/kg Subcontracted" in words(as_technician.get(sample.get_absolute_url()))


def test_a_statement_leads_to_its_sample_or_to_the_form_for_it(as_technician, sample):
    assert as_technician.get(url("sample-find"), {"code": sample.code}).url == sample.get_absolute_url()
    assert as_technician.get(url("sample-find"), {"code": "N 1"}).url == url("sample-add") + "?code=N+1"


@pytest.mark.pango
def test_a_corrected_statement_leads_to_an_amendment(as_technician, as_approver, technician, issued, statement):
    first = as_technician.get(url("report-pdf", issued)).getvalue()
    issue(technician, statement.procedure, "7,8", supersedes=statement.pk, reason="Typo")
    assert f"Report {issued.number} holds a result that was corrected" in words(as_technician.get(url("home")))
    assert list(form_errors(submit(as_technician, url("report-amend", issued)))) == ["reason"]
    submit(as_technician, url("report-amend", issued), reason="Mistyped")
    amendment = Report.objects.get(amends=issued)
    submit(as_approver, url("report-sign", amendment), password=PASSWORD)
    printed = all_pdf_words(as_technician.get(url("report-pdf", amendment)).getvalue())
    assert all(each in printed for each in (issued.number, "Mistyped", "was 8.8", "is now 7.8"))
    assert "has been replaced" in words(as_technician.get(issued.get_absolute_url()))
    assert as_technician.get(url("report-pdf", issued)).getvalue() == first


def test_a_draft_that_changed_after_it_was_read_is_not_signed(signer, as_approver, as_technician, draft):
    read = entries(as_approver.get(url("report-sign", draft)))
    submit(as_technician, url("report-edit", draft), remarks="Added later")
    response = as_approver.post(url("report-sign", draft), read | {"password": PASSWORD})
    assert "has changed" in form_errors(response)["__all__"]
    assert Report.objects.get().state == "draft"


@pytest.mark.pango
def test_only_the_ticked_drafts_are_issued(signer, as_approver, as_technician, draft, sample):
    for _ in range(2):
        submit(as_technician, url("sample-add-report", sample))
    offered = [seen for _, seen in as_approver.get(url("report-sign-several")).context["drafts"]]
    assert "8.8 mg/kg ± 1.5 mg/kg" in words(as_approver.get(url("report-summary", draft)))
    refused = submit(as_approver, url("report-sign-several"), drafts=offered[1:], password="wrong")
    assert entries(refused)["drafts"] == offered[1:]
    submit(as_approver, url("report-sign-several"), drafts=offered[1:], password=PASSWORD)
    assert list(Report.objects.order_by("id").values_list("serial", flat=True)) == [None, 1, 2]


@pytest.mark.pango
def test_the_impact_page_leads_to_amending_a_report(as_technician, technician, issued, instrument):
    with days_ago(1):
        repair = record_event(actor=technician, instrument=instrument, kind="repair", note="Lamp")
    for route in ("impact", "impact-reports"):
        page = as_technician.get(url(route, "labs.instrumentevent", repair))
        assert issued.number in words(page)
        assert url("report-amend", issued) in page.text


def test_a_discarded_draft_leaves_its_results(as_technician, draft):
    submit(as_technician, url("report-discard", draft))
    assert (Report.objects.count(), Statement.objects.count()) == (0, 1)


def test_a_logo_must_be_an_image(as_admin):
    response = submit(as_admin, url("letterhead"), footer="Terms", logo=SimpleUploadedFile("logo.png", b"no image"))
    assert list(form_errors(response)) == ["logo"]
    assert entries(response)["footer"] == "Terms"
    Image.new("RGB", (4, 4)).save(file := io.BytesIO(), "JPEG")
    submit(as_admin, url("letterhead"), logo=SimpleUploadedFile("logo.jpg", file.getvalue()))
    submit(as_admin, url("letterhead"), footer="Terms")
    assert (Letterhead.objects.get().logo.name, Letterhead.objects.get().footer) == ("logo.png", "Terms")


def test_the_calculator_words_the_decision(as_technician):
    # Φ((10 − 9)/1) = 84.1 %
    shown = preview(as_technician, url("conformity"), value="9", upper="10", U="2")
    assert "conditionally conforms" in shown
    assert "84.1 %" in shown


@pytest.mark.parametrize("is_complete", [True, False])
def test_lists_say_that_limits_were_not_judged(
    signer, technician, as_technician, ready_procedure, instrument, unrendered, is_complete
):
    water = make_procedure(signer, make_method(signer, "EN ISO 12937", name="Wasser"), instrument, "W")
    limits = [limit(ready_procedure, upper="20"), *([] if is_complete else [limit(water, upper="200")])]
    specification = make_specification(signer, ready_procedure, limits=limits)
    report = sign_report(signer, make_draft(technician, ready_procedure, specification=specification))
    for address in (url("report-list"), url("sample-detail", report.sample), url("portal-report", report)):
        assert ("1 limit not judged" in words(as_technician.get(address))) != is_complete
    exported = as_technician.get(url("report-list"), {"export": "csv"}).getvalue().decode()
    assert ("conforms (1 limit not judged)" in exported) != is_complete


def test_a_missing_address_leads_to_its_field_and_back(lab, as_admin, as_technician, draft):
    type(lab).objects.filter(pk=lab.pk).update(address="")
    (obstacle,) = as_admin.get(url("report-detail", draft)).context["obstacles"]
    assert submit(as_admin, obstacle.link, address="Road 2").url == url("report-detail", draft)
    assert not as_admin.get(url("report-detail", draft)).context["obstacles"]
    assert submit(as_admin, f"{url('lab-settings')}?next=//example.org/", address="Road 3").url == url("lab-settings")
    assert "A test report needs it" in words(as_technician.get(url("sample-edit", draft.sample)))


def test_the_trace_gives_a_limit_its_unit(as_technician, issued):
    assert "≤ 10&nbsp;mg/kg" in as_technician.get(url("portal-report", issued)).text


def test_an_empty_filter_says_all(as_technician, draft):
    page = as_technician.get(url("report-list")).text
    assert '<option value="" selected>All</option>' in page
