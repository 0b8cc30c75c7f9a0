"""What has to hold for every kind of record, tried on the demo."""

import re
from datetime import timedelta

import pytest
from django.db import DatabaseError, connection, models, transaction

from common.guards import guarded_tables
from labs.audit_wording import change_lines, sentence
from labs.models import AuditEntry, Lab
from labs.selectors.audit import audited_models
from labs.selectors.integrity import BOOKKEEPING, altered_records
from review import verification
from tests.support.altering import run, unguard
from uncertainty.models import Statement


def another(field, value):
    """A value that the field could hold, or None if there is no simple one."""
    if isinstance(value, bool):
        return not value
    if isinstance(value, str):
        return value[:-1] + ("x" if value[-1:] != "x" else "y")
    if isinstance(field, models.JSONField):
        return {"other": "1"}
    if hasattr(value, "year"):
        return value - timedelta(days=1)
    return value + 1 if value is not None else None


def test_any_altered_field_of_any_kind_in_the_demo_is_named(demo):
    unguard()
    lab, tried = Lab.objects.get(slug="demo"), set()
    for model in set(audited_models()) - {Statement, Lab}:
        keeping = verification._KEEPING.get(model, verification.Keeping())
        unchecked = {*BOOKKEEPING, *getattr(model, "unaudited", ()), *keeping.derived} - {"created_at", "created_by"}
        rows = model._base_manager.filter(lab=lab)
        row = rows.order_by("pk").values().last() or {}
        for field in model._meta.concrete_fields if row else ():
            other = another(field, row[field.attname])
            if other is None or not unchecked.isdisjoint((field.name, field.attname)):
                continue
            if field.attname == "study_id" and keeping.row_hash:
                continue  # see test_a_moved_level_is_named
            with transaction.atomic():
                try:
                    rows.filter(pk=row["id"]).update(**{field.attname: other})
                except DatabaseError:
                    pass  # a constraint stands in the way
                else:
                    assert any(altered_records(lab, model, keeping)), field
                    tried.add(field)
                transaction.set_rollback(True)
    assert len(tried) > 250


def test_every_guarded_table_refuses_changes(demo):
    connection.check_constraints()
    changes = ["UPDATE {} SET created_by = 'x'", "DELETE FROM {}"]
    changes += ["TRUNCATE {} CASCADE"] if connection.vendor == "postgresql" else []
    with connection.cursor() as cursor:
        filled = [each for each in guarded_tables(connection) if cursor.execute(f"SELECT 1 FROM {each}").fetchone()]
    assert {"labs_auditentry", "labs_signature", "uncertainty_statement"} <= set(filled)
    for sql in (change.format(table) for table in filled for change in changes):
        with pytest.raises(DatabaseError, match="append-only"), transaction.atomic():
            run(sql)


def test_no_entry_of_the_demo_shows_a_code_or_a_raw_number(demo):
    raw = re.compile(r"[{}]|\d[.,]\d{12}|\dT\d\d:|\b(True|False|None)\b|\b[a-z]{3,}[_.][a-z]{4,}\b|Further detail")
    for entry in AuditEntry.objects.exclude(kind="labs.lab"):
        for line in (sentence(entry), *change_lines(entry)):
            assert not raw.search(line), line
