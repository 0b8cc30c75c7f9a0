from copy import copy
from datetime import UTC, datetime
from decimal import Decimal

import pytest
from django.db import connection

from common.queries import Given, Lookup, Query, columns_of, insert
from labs.models import Instrument, InstrumentEvent, Lab
from labs.services.instruments import change_instrument
from tests.support.evidence import ago, event
from uncertainty.models import Statement


def test_rows_read_as_the_orm_reads_them(procedure, technician, instrument):
    logged = event(technician, procedure, next_due=ago(-9).date())
    lookup = Lookup(InstrumentEvent.objects.filter(kind="repair"), "instrument_id", "at", "next_due", "locked")
    assert lookup.grouped([0, instrument.pk]) == {instrument.pk: [(logged.pk, logged.at, logged.next_due, False)]}
    assert lookup.grouped([*range(-20, 0), instrument.pk]) == lookup.grouped([instrument.pk])
    assert lookup.grouped([]) == lookup.grouped([0]) == {}


def test_no_row_is_kept(procedure, approver, instrument):
    lookup = Lookup(Instrument.objects.filter(in_service=True), "procedures")
    assert lookup.grouped([procedure.pk]) == {procedure.pk: [instrument]}
    change_instrument(actor=approver, instrument=instrument, in_service=False)
    assert lookup.grouped([procedure.pk]) == {}


def test_a_query_takes_its_values_with_each_call(lab, other_lab):
    """Often enough for PostgreSQL to prepare it, and to settle on one plan."""
    query = Query(Lab.objects.filter(slug=Given("slug"), language="de"), "id", "k", "is_demo")
    for each in [lab, other_lab] * 5:
        assert [tuple(row) for row in query.rows(slug=each.slug)] == [(each.pk, Decimal(2), False)]
    assert query.rows(slug="' OR '%s") == []
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT count(*) FROM pg_prepared_statements WHERE statement LIKE '%labs_lab%slug%$%'")
            assert cursor.fetchone()[0]


@pytest.mark.parametrize("moment", ["0001-01-02T00:00Z", "2026-10-25T02:30:00.5+02:00", "2026-12-24T23:59:59.000001Z"])
def test_a_moment_reads_back_in_utc(instrument, moment):
    moment = datetime.fromisoformat(moment)
    Instrument.objects.update(created_at=moment)
    ((prepared,),) = Query(Instrument.objects.all(), "created_at").rows()
    for read in (prepared, Instrument.objects.get().created_at):
        assert (read, read.tzinfo) == (moment, UTC)


def test_records_inserted_together_get_their_own_ids(statement):
    copies = [copy(statement) for _ in range(3)]
    for number, each in enumerate(copies):
        each.pk, each.sample = None, f"100 % of ${number}"
    insert(*copies)
    assert [Statement.objects.get(pk=each.pk).sample for each in copies] == [f"100 % of ${n}" for n in range(3)]


def test_an_inserted_record_reads_back_the_same(statement):
    columns = columns_of(Statement)
    for variables in (None, {"a": "1.50", "ü": "%s"}) * 2:
        statement.pk, statement.variables, statement.value = None, variables, Decimal("8.80")
        insert(statement)
        stored = Statement.objects.get(pk=statement.pk)
        assert [getattr(stored, name) for name in columns] == [getattr(statement, name) for name in columns]
        assert stored.computed_hash() == statement.computed_hash()
    assert Statement.objects.filter(variables__isnull=True).count() == 3
