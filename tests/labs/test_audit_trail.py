import csv
import hashlib
import io
from datetime import datetime
from decimal import Decimal

from common.hashing import digest
from labs.models import AuditEntry
from labs.services.instruments import add_instrument, change_instrument
from review.verification import first_alteration
from tests.support.clients import at_once, refused, url, words
from tests.support.fixtures import issue


def test_the_encoding_is_fixed():
    value = {"b": [Decimal("8.80"), 0.1, None, True], "a": datetime.fromisoformat("2026-03-02T14:30+01:00"), "µ": 1}
    spelt = '1:{"a":"2026-03-02T13:30:00.000000+00:00","b":["8.80","0.1",null,true],"µ":1}'
    assert digest(value) == hashlib.sha256(spelt.encode()).hexdigest()


def test_a_change_records_who_and_old_and_new(colleague, instrument, as_auditor, api):
    change_instrument(actor=colleague, instrument=instrument, name="Analyser")
    entry = AuditEntry.objects.first()
    assert (entry.created_by, entry.action, entry.label) == ("Second approver", "changed", "UVF-1")
    assert entry.changes == {"name": ["UV-Fluoreszenz-Analysator", "Analyser"]}
    assert "UV-Fluoreszenz-Analysator Analyser" in words(as_auditor.get(entry.get_absolute_url()))
    assert len(as_auditor.get(instrument.history_url()).context["table"].paginated_rows) == 2
    assert api.read(f"audit-trail/{entry.pk}/").json()["hash"] == entry.hash


def test_neither_a_refusal_nor_an_unchanged_save_leaves_an_entry(approver, instrument):
    before = AuditEntry.objects.count()
    change_instrument(actor=approver, instrument=instrument, name=instrument.name)
    with refused("name"):
        change_instrument(actor=approver, instrument=instrument, name="")
    assert AuditEntry.objects.count() == before


def test_each_lab_has_its_own_chain(lab, other_lab, instrument):
    for each in (lab, other_lab):
        chain = list(AuditEntry.objects.filter(lab=each).order_by("sequence"))
        assert [entry.sequence for entry in chain] == list(range(1, len(chain) + 1))
        assert [entry.previous_hash for entry in chain] == ["", *(entry.hash for entry in chain[:-1])]


def test_simultaneous_writes_keep_one_chain(transactional_db, approver, ready_procedure):
    before = AuditEntry.objects.count()

    def write(number):
        add_instrument(actor=approver, code=f"W-{number}", name="Balance")
        issue(approver, ready_procedure)

    at_once(write, 6)
    assert AuditEntry.objects.count() == before + 12
    assert first_alteration() is None


def test_a_streamed_export_keeps_the_chosen_order(instrument, as_auditor, monkeypatch):
    monkeypatch.setattr("labs.views.audit._STREAMED_FROM", 1)
    response = as_auditor.get(url("auditentry-list"), {"export": "csv", "sort": "sequence"})
    _header, *rows = csv.reader(io.StringIO(response.getvalue().decode()))
    assert response.streaming
    assert [int(row[0]) for row in rows] == list(range(1, AuditEntry.objects.count() + 1))
