"""The database refuses to alter history; whoever removes that guard is still found out."""

import pytest
from django.db import DatabaseError, transaction

from labs.models import AuditEntry
from review.verification import first_alteration
from tests.support.altering import run, unguard
from tests.support.fixtures import MEASURED, issue
from uncertainty.models import Estimate, Statement


@pytest.fixture
def unguarded(statement):
    unguard()


@pytest.mark.parametrize("model", [AuditEntry, Estimate, Statement])
def test_the_database_refuses_update_and_delete(statement, model):
    for sql in ("UPDATE {} SET created_by = 'someone else'", "DELETE FROM {}"):
        with pytest.raises(DatabaseError, match="append-only"), transaction.atomic():
            run(sql.format(model._meta.db_table))


def test_what_was_stored_reads_back_with_the_same_hash(api, ready_procedure):
    rows = [{"value": "8,80"}, {"value": 1e1}, {"value": "<3"}, {"sample": "≤ µ “x”", "replicates": 2}]
    assert api.send("statements/", [MEASURED | row for row in rows]).status_code == 201
    assert first_alteration() is None


@pytest.mark.parametrize("change", [{"created_by": "someone else"}, {"changes": {}}, {"reason": "x"}])
def test_an_altered_entry_is_named(unguarded, change):
    AuditEntry.objects.filter(sequence=2).update(**change)
    assert str(first_alteration()) == "Audit entry 2 of fuels was altered."


def test_an_entry_with_a_new_hash_breaks_the_next(unguarded):
    entry = AuditEntry.objects.get(sequence=2)
    entry.created_by = "someone else"
    entry.hash = entry.computed_hash()
    entry.save()
    assert str(first_alteration()) == "Audit entry 3 of fuels was altered."


def test_a_removed_entry_is_named(unguarded):
    AuditEntry.objects.filter(sequence=2).delete()
    assert str(first_alteration()) == "Audit entry 2 of fuels is missing."


@pytest.mark.parametrize("change", [{"value": "8.80"}, {"line": "x"}, {"expanded_uncertainty": 1.5}, {"sample": "x"}])
def test_an_altered_statement_is_named(unguarded, statement, change):
    Statement.objects.update(**change)
    assert str(first_alteration()) == f"Statement {statement.pk} of fuels was altered."


def test_a_statement_with_a_new_hash_no_longer_fits_its_entry(unguarded, statement):
    statement.sample = "x"
    statement.hash = statement.computed_hash()
    statement.save()
    assert "altered or removed" in str(first_alteration())


def test_a_removed_statement_is_missed(unguarded, statement, technician):
    issue(technician, statement.procedure)
    run("DELETE FROM uncertainty_statement WHERE id = %s", statement.pk)
    assert "altered or removed" in str(first_alteration())


def test_a_statement_without_an_entry_is_named(statement):
    statement.pk = None
    statement.save()
    assert str(first_alteration()) == f"Statement {statement.pk} of fuels has no audit entry."
