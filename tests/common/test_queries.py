from common.queries import Lookup
from labs.models import Instrument, InstrumentEvent
from labs.services.instruments import change_instrument
from tests.support.evidence import ago, event


def test_rows_read_as_the_orm_reads_them(procedure, technician, instrument):
    logged = event(technician, procedure, next_due=ago(-9).date())
    lookup = Lookup(InstrumentEvent.objects.filter(kind="repair"), "instrument_id", "at", "next_due", "locked")
    assert lookup.grouped([0, instrument.pk]) == {instrument.pk: [(logged.pk, logged.at, logged.next_due, False)]}
    assert lookup.grouped([]) == lookup.grouped([0]) == {}


def test_no_row_is_kept(procedure, approver, instrument):
    lookup = Lookup(Instrument.objects.filter(in_service=True), "procedures")
    assert lookup.grouped([procedure.pk]) == {procedure.pk: [instrument]}
    change_instrument(actor=approver, instrument=instrument, in_service=False)
    assert lookup.grouped([procedure.pk]) == {}
