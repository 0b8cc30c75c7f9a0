from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from labs.models import AuditEntry, Import
from labs.services.attachments import attach
from labs.services.instruments import record_event
from reports.selectors.content import Composition
from reports.services.drafts import amend_report, draft_report
from reports.services.issuing import issue_confirmed
from reports.services.samples import OtherEntry, add_other_result, add_sample, change_sample
from reports.services.specifications import LimitEntry, add_specification
from review.selectors.recomputing import recompute_statement
from tests.support.clients import signed_in, url, words
from tests.support.fixtures import authorise, days_ago, issue, make_procedure, make_ready, release
from tests.support.portal import invited
from tests.support.reports import make_sample, sign_report
from uncertainty.models import Release, Statement
from uncertainty.services.statements import Measurement, issue_statements

AGREES = "still give the printed figures"


@pytest.fixture
def sample(lab, technician, approver, statement, measurand):
    type(lab).objects.filter(pk=lab.pk).update(address="Road 1")
    limit = LimitEntry(procedure=statement.procedure, measurand=measurand, upper=Decimal(10))
    diesel = add_specification(actor=approver, code="D", product="Diesel", limits=[limit])
    customer = {"customer": "Secret Oil", "customer_address": "Quay 1"}
    return add_sample(actor=technician, code=statement.sample, description="Diesel", specification=diesel, **customer)


def issued(signer, sample):
    draft = draft_report(actor=signer, sample=sample)
    return issue_confirmed(signer, draft, Composition(type(draft).objects.get(pk=draft.pk)).seen)


@pytest.mark.pango
def test_a_report_number_leads_to_raw_values_and_signer(lab, signer, sample, statement):
    report, client = issued(signer, sample), signed_in(invited(lab))
    page = client.get(url("portal-trace"), {"q": report.number.lower()}, follow=True)
    assert url("portal-statement", statement) in page.text
    assert "Secret Oil" not in page.text
    traced = words(client.get(url("portal-statement", statement)))
    assert all(each in traced for each in ("31.5; 31.501; 31.5", "Founder of fuels", "Trained and assessed"))


@pytest.mark.pango
def test_a_report_is_recomputed_against_the_specification_that_it_names(as_approver, signer, sample):
    report = issued(signer, sample)
    change_sample(actor=signer, sample=sample, specification=None)
    shown = words(as_approver.get(url("portal-report", report) + "?recompute"))
    assert AGREES in shown
    assert shown.count("conditionally conforms") >= 2


@pytest.mark.pango
def test_a_pdf_is_open_only_to_who_may_see_all_of_it(lab, signer, sample, method, instrument, ready_procedure):
    other = make_ready(make_procedure(signer, method, instrument, "S-OTHER"))
    issue(signer, other, "44,4")
    report = issued(signer, sample)
    readers = {
        "some": invited(lab, ready_procedure, shows_customers=True, username="a"),
        "both": invited(lab, ready_procedure, other, shows_customers=True, username="b"),
        "no customers": invited(lab, username="c"),
    }
    statuses = {name: signed_in(each).get(report.pdf.get_absolute_url()).status_code for name, each in readers.items()}
    assert statuses == {"some": 404, "both": 200, "no customers": 404}
    shown = words(signed_in(readers["some"]).get(report.get_absolute_url(), follow=True))
    assert ("8,8" in shown, "44,4" in shown, "does not cover: 1" in shown) == (True, False, True)


def test_recomputing_agrees_and_names_what_differs(api, as_auditor, statement):
    assert AGREES in words(as_auditor.get(url("portal-statement", statement) + "?recompute"))
    assert api.read(f"recomputations/{statement.pk}/").json()["agrees"] is True
    statement.value = Decimal("9.8")
    assert [str(each.what) for each in recompute_statement(statement) if not each.agrees] == [
        *("Statement", "With the relative uncertainty", "Hash of the statement")
    ]


def test_an_altered_raw_value_in_the_release_shows(as_auditor, statement):
    snapshot = statement.release.snapshot
    next(iter(snapshot["records"]["methods.verification"].values()))["values"][0] = "35"
    Release.objects.update(snapshot=snapshot)
    rows = as_auditor.get(url("portal-statement", statement) + "?recompute").context["compared"]
    assert [str(each.what).split()[0] for each in rows if not each.agrees] == ["Repeatability", "Hash"]


def test_a_fault_that_came_to_light_later_shows(as_auditor, technician, statement, instrument):
    with days_ago(1):
        record_event(actor=technician, instrument=instrument, kind="repair", note="Lamp")
    shown = words(as_auditor.get(url("portal-statement", statement)))
    assert ("suspended" in shown, "An open fault touches it" in shown) == (True, True)


def test_the_trace_leads_to_the_original_files(api, as_auditor, signer, ready_procedure):
    file = attach(actor=signer, record=ready_procedure.verifications.get(), name="raw.txt", content=b"raw")
    release(signer, ready_procedure)
    table = SimpleUploadedFile("lims.csv", b"sample;procedure;instrument;value\nA;S-20846;UVF-1;8,8\n")
    api.post("/api/v1/statements/", {"file": table})
    typed = issue(signer, ready_procedure)
    imported = as_auditor.get(url("portal-statement", Statement.objects.get(sample="A"))).text
    assert (file.get_absolute_url() in imported, Import.objects.get().get_absolute_url() in imported) == (True, True)
    assert "lims.csv" not in as_auditor.get(url("portal-statement", typed)).text


def test_a_statement_leads_to_no_other_batch_than_its_own(lab, signer, statement, method, instrument):
    own, other = statement.procedure, make_ready(make_procedure(signer, method, instrument, "S-OTHER"))
    rows = [Measurement(procedure=each, instrument=instrument, sample="B", value="5") for each in (other, own)]
    second = issue_statements(actor=signer, rows=dict(enumerate(rows, 1)))[1]
    earlier = AuditEntry.objects.get(kind="uncertainty.statement", record_id=statement.pk).get_absolute_url()
    client = signed_in(invited(lab, own))
    assert [earlier in client.get(each.get_absolute_url()).text for each in (statement, second)] == [True, False]
    batch = AuditEntry.objects.filter(kind="uncertainty.statement").first().get_absolute_url()
    assert (batch in client.get(second.get_absolute_url()).text, client.get(batch).status_code) == (True, 200)


def test_a_sample_is_not_taken_for_part_of_a_reports_number(as_auditor, unrendered, signer, sample):
    code = issued(signer, sample).number.removeprefix("PB-")
    other = add_sample(actor=signer, code=code, description="Petrol", customer="Depot")
    assert as_auditor.get(url("portal-trace"), {"q": code}).url == url("portal-sample", other)


def test_an_amendment_that_withdraws_another_procedures_result_is_closed(lab, unrendered, signer, sample, statement):
    own = statement.procedure
    issue(signer, make_ready(make_procedure(signer, own.method, statement.instrument, "S-OTHER")), "44,4")
    draft = amend_report(actor=signer, report=issued(signer, sample), reason="Not ordered", statements=[statement])
    amendment, whole = (
        sign_report(signer, draft),
        sign_report(signer, draft_report(actor=signer, sample=sample, statements=[statement])),
    )
    client = signed_in(invited(lab, own, shows_customers=True))
    assert "44,4" in str(amendment.content["amends"])
    assert [client.get(each.pdf.get_absolute_url()).status_code for each in (amendment, whole)] == [404, 200]


def test_what_is_shared_links_only_to_procedures_of_the_invitation(lab, signer, procedure, method, instrument):
    make_procedure(signer, method, instrument, "S-OTHER")
    repair = record_event(actor=signer, instrument=instrument, kind="repair", note="Lamp")
    client = signed_in(invited(lab, procedure))
    for record in (instrument, method, repair):
        shown = words(client.get(record.get_absolute_url()))
        assert ("S-20846" in shown, "S-OTHER" in shown) == (True, False)


def test_a_report_without_statements_leads_to_the_authorisation_for_its_results(unrendered, lab, approver, procedure):
    granted, sample = authorise(approver, procedure), make_sample(approver)
    outside = OtherEntry(kind="outside-scope", value="80", procedure=procedure)
    add_other_result(actor=approver, sample=sample, entry=outside)
    address = url("portal-report", issued(approver, sample))
    for reader in (approver, invited(lab, procedure)):
        assert f'href="{granted.get_absolute_url()}"' in signed_in(reader).get(address).text


def test_a_report_leads_to_no_authorisation_beyond_the_invitation(unrendered, lab, approver, procedure, instrument):
    other, sample = make_procedure(approver, procedure.method, instrument, "S-OTHER"), make_sample(approver)
    links = [f'href="{authorise(approver, each).get_absolute_url()}"' for each in (procedure, other)]
    for each in (procedure, other):
        add_other_result(
            actor=approver, sample=sample, entry=OtherEntry(kind="outside-scope", value="80", procedure=each)
        )
    shown = signed_in(invited(lab, procedure)).get(url("portal-report", issued(approver, sample))).text
    assert [each in shown for each in links] == [True, False]
