import pytest

from methods.services.actions import change_action, procedures_of, sign_action
from review.models import AuditFinding
from tests.support.clients import form_errors, signed_in, submit, url, words
from tests.support.fixtures import PASSWORD
from tests.support.portal import invited


@pytest.fixture
def assessor(lab, ready_procedure):
    return signed_in(invited(lab, ready_procedure))


@pytest.fixture
def finding(assessor, statement):
    assert statement.finding_url() in assessor.get(statement.get_absolute_url()).text
    submit(assessor, statement.finding_url(), text="No operator", clause="7.5.1", grade="minor")
    return AuditFinding.objects.get()


def test_from_raising_to_closing(assessor, as_technician, signer, finding, ready_procedure):
    assert "Finding 1 awaits an answer" in words(as_technician.get(url("home")))
    submit(as_technician, url("auditfinding-answer", finding), answer="Will be recorded")
    action = AuditFinding.objects.get().corrective_action
    assert procedures_of(action) == [ready_procedure]
    assert list(form_errors(submit(assessor, url("auditfinding-close", finding)))) == ["remark"]
    change_action(actor=signer, record=action, cause="Form", action="Changed", effect="None")
    sign_action(actor=signer, action=action, password=PASSWORD)
    submit(assessor, url("auditfinding-close", finding))
    assert (AuditFinding.objects.get().state, AuditFinding.objects.get().closed_by) == ("closed", "Assessor")
    assert "has been closed" in form_errors(submit(as_technician, url("auditfinding-answer", finding)))["__all__"]


def test_an_answer_can_be_sent_back(assessor, api, finding):
    assert api.send(f"audit-findings/{finding.pk}/answer/", {"answer": "Done"}).json()["state"] == "answered"
    submit(assessor, url("auditfinding-return", finding), remark="Not enough")
    (listed,) = api.read("audit-findings/", state="open").json()["results"]
    assert (listed["remark"], listed["answer"]) == ("Not enough", "Done")


def test_the_auditor_sees_an_answering_action_that_names_no_procedure(assessor, as_technician, instrument):
    submit(assessor, instrument.finding_url(), text="No label", clause="6.4.8", grade="major")
    submit(as_technician, url("auditfinding-answer", AuditFinding.objects.get()), answer="Labelled")
    assert assessor.get(AuditFinding.objects.get().corrective_action.get_absolute_url()).status_code == 200


@pytest.mark.parametrize("clause", ["9.1", "7,6", "seven"])
def test_a_clause_must_look_like_one(assessor, statement, clause):
    assert list(form_errors(submit(assessor, statement.finding_url(), text="x", clause=clause))) == ["clause"]


def test_the_lab_neither_raises_nor_closes_and_the_auditor_does_not_answer(assessor, as_approver, finding, statement):
    assert as_approver.get(statement.finding_url()).status_code == 403
    assert as_approver.post(url("auditfinding-close", finding), {"remark": "x"}).status_code == 403
    assert assessor.post(url("auditfinding-answer", finding), {"answer": "x"}).status_code == 403


def test_a_limited_auditor_sees_only_their_own(lab, finding, ready_procedure):
    other = signed_in(invited(lab, ready_procedure, username="other"))
    assert other.get(finding.get_absolute_url()).status_code == 404


def test_the_german_button_says_answer(technician, finding):
    assert "Beantworten" in words(signed_in(technician, "de").get(finding.get_absolute_url()))
