"""Every record is held to its audit entries."""

import json
from decimal import Decimal
from threading import Thread

import pytest
from django.db import connection, connections

from common.guards import renew_guards
from common.hashing import ListDigest, digest
from labs.models import Attachment, AuditEntry, Instrument, Lab, Person
from labs.selectors.audit import chain_head
from labs.services.attachments import attach, lock
from labs.services.instruments import add_instrument, change_instrument
from methods.models import ControlValue, Verification
from methods.services.control.values import exclude_value
from review.verification import Head, first_alteration, verify
from review.verification_job import start_verification
from tests.support.altering import run, unguard
from tests.support.clients import problem, submit, url, words
from tests.support.control import QUIET, enter, enter_all, rerun
from tests.support.evidence import ago
from tests.support.fixtures import issue
from tests.support.studies import make_study
from uncertainty.models import Release


def findings(lab, *heads):
    return [str(each) for check in verify(lab, heads).checks if check.code != "guards" for each in check.findings]


def test_altered_evidence_is_named_with_its_field(lab, ready_procedure):
    check = Verification.objects.earliest("id")
    Verification.objects.filter(pk=check.pk).update(values=["1", *check.values[1:]])
    assert findings(lab) == [f"Verification no. {check.pk} of fuels was altered: results."]


def test_a_deleted_release_is_missed(lab, ready_procedure):
    number = Release.objects.get().pk
    Release.objects.all().delete()
    (finding,) = findings(lab)
    assert finding.startswith(f"Release no. {number} ")
    assert finding.endswith("of fuels has vanished.")


def test_a_record_without_an_entry_is_named(lab):
    stray = Instrument.objects.create(lab=lab, code="X", name="Balance")
    assert findings(lab) == [f"Instrument no. {stray.pk} of fuels has no audit entry."]


def test_a_removed_link_a_setting_and_a_name_are_named(lab, procedure, technician):
    procedure.instruments.clear()
    Lab.objects.update(review_months=120)
    Person.objects.filter(pk=technician.person.pk).update(name="Other")
    found = "\n".join(findings(lab))
    assert "was altered: instruments." in found
    assert "was altered: review each release after (months)." in found
    assert f"The name of {technician.name} in fuels was altered." in found


def test_a_later_edit_does_not_cover_an_alteration(lab, approver, instrument):
    Instrument.objects.update(name="Forged")
    change_instrument(actor=approver, instrument=instrument, name="Analyser")
    (finding,) = findings(lab)
    assert f"was altered before audit entry {chain_head(lab)[0]}: designation." in finding


def test_a_new_label_is_no_alteration(lab, approver, procedure, instrument):
    change_instrument(actor=approver, instrument=instrument, code="UVF-9")
    assert findings(lab) == []


def test_an_unlocked_file_is_named(lab, approver, procedure):
    attach(actor=approver, record=procedure, name="a.txt", content=b"a")
    lock(approver, [procedure])
    attach(actor=approver, record=procedure, name="later.txt", content=b"b")
    assert findings(lab) == []
    Attachment.objects.update(locked=False)
    assert findings(lab) == ["The file “a.txt” of fuels is no longer locked by its signature."]


def test_a_moved_level_is_named(lab, technician):
    first, second = make_study(technician), make_study(technician)
    unguard()
    assert findings(lab) == []
    run("UPDATE interlab_studylevel SET study_id = %s, name = 'x' || name WHERE study_id = %s", second.pk, first.pk)
    assert findings(lab)[-1].endswith("of fuels was moved.")


@pytest.mark.parametrize(
    ("alter", "named"),
    [
        (lambda rows: rows.update(value=Decimal("10.4")), "one was altered or removed"),
        (lambda rows: rows.delete(), "one was altered or removed"),
        (lambda rows: rows.update(voided_at=ago(1)), "was altered: voided at"),
        (lambda rows: rows.update(out_of_control=True), "or its verdict, was altered"),
        (lambda rows: run("UPDATE methods_controlvalue SET value = 'x' WHERE id = %s", rows[0].pk), "cannot be read"),
    ],
)
def test_an_altered_control_value_of_a_batch_is_named(lab, technician, chart, alter, named):
    values = enter_all(technician, chart, QUIET)
    alter(ControlValue.objects.filter(pk=values[5].pk))
    assert named in findings(lab)[0]


def test_verdicts_that_changed_later_are_no_alteration(lab, technician, chart, monkeypatch):
    monkeypatch.setattr("methods.services.control.integrity._CHUNK", 3)
    values = enter_all(technician, chart, QUIET)
    exclude_value(actor=technician, value=values[0], reason="Wrong vial")
    enter(technician, chart, "10.1", ago(101))
    signal = enter(technician, chart, "14", ago(2))
    rerun(technician, chart, at=ago(1))
    assert findings(lab) == []
    ControlValue.objects.filter(pk=signal.pk).update(cleared_at=ago(2))
    assert findings(lab) == [f"Control value {signal.pk} on QC of fuels, or its verdict, was altered."]


def test_a_running_digest_is_that_of_the_list():
    running = ListDigest()
    for item in ("a", 'µ"'):
        running.add(item)
    assert running.result() == digest(["a", 'µ"'])


def test_a_disarmed_guard_is_named_and_can_be_renewed(lab):
    connection.check_constraints()
    if connection.vendor == "sqlite":
        run("DROP TRIGGER labs_auditentry_no_delete")
        run("CREATE TRIGGER labs_auditentry_no_delete BEFORE delete ON labs_auditentry BEGIN SELECT 1; END")
    else:
        run("ALTER TABLE labs_auditentry DISABLE TRIGGER append_only")
    assert "no longer guards the table labs_auditentry" in str(first_alteration())
    renew_guards(connection)
    assert first_alteration() is None


def test_a_printed_head_shows_a_shortened_and_a_rewritten_history(lab, approver):
    add_instrument(actor=approver, code="W-1", name="Balance")
    number, printed = chain_head(lab)
    head = Head.read(f"{number}: {printed[:30].upper()}\n{printed[30:]}")
    assert findings(lab, head, Head.read(printed)) == []
    unguard()
    AuditEntry.objects.filter(sequence=number).delete()
    Instrument.objects.all().delete()
    assert findings(lab) == []
    assert findings(lab, head) == [f"The audit trail of fuels was shortened: it ends at {number - 1}, before {number}."]
    add_instrument(actor=approver, code="W-2", name="Balance")
    assert findings(lab, head) == [f"The audit trail of fuels was rewritten: entry {number} has another hash."]


def test_writes_during_the_check_neither_wait_nor_alarm(transactional_db, lab, approver, instrument, chart):
    written = []

    def write():
        change_instrument(actor=approver, instrument=instrument, name=f"Name {len(written)}")
        enter(approver, chart, "10")
        written.append(issue(approver, chart.procedure))
        connections.close_all()

    def meanwhile(_done, _total):
        writer = Thread(target=write)
        writer.start()
        writer.join()

    before = chain_head(lab)
    outcome = verify(lab, progress=meanwhile)
    assert len(written) >= len(outcome.checks)
    assert (outcome.findings, outcome.head) == ([], Head(*before))
    job = start_verification(actor=approver)
    assert job.notes == ["Nothing was altered."]
    assert job.done == job.total > chain_head(lab)[0]


def test_the_page_checks_the_lab_and_shows_its_head(lab, as_auditor, statement):
    shown = words(as_auditor.get(submit(as_auditor, url("portal-verify")).url))
    assert "Nothing was altered." in shown
    assert "{}:{}".format(*chain_head(lab)) in shown
    assert "Statements, against their hashes 1" in shown
    assert submit(as_auditor, url("portal-verify"), head="12:abc").status_code == 400


def test_the_api_checks_the_lab(lab, api, instrument):
    problem(api.send("integrity-checks/", {"head": "x"}))
    Instrument.objects.update(name="Forged")
    job = api.send("integrity-checks/", {}).json()
    result = json.loads(api.read(f"jobs/{job['id']}/content/").content)
    assert (result["intact"], result["head"]["hash"]) == (False, chain_head(lab)[1])
    assert [check["code"] for check in result["checks"] if check["findings"]] == ["records"]
