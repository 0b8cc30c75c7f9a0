from datetime import datetime
from typing import Any

from common import clock
from common.access import Permission
from common.errors import Invalid
from common.messages import Message
from labs.actors import Actor
from labs.models import Instrument, InstrumentEvent
from labs.services import records
from labs.services.audit import writing


def add_instrument(*, actor: Actor, **fields: Any) -> Instrument:
    with writing(actor, Permission.MANAGE):
        return records.create(actor, Instrument, fields)


def change_instrument(
    *, actor: Actor, instrument: Instrument, revision: int | None = None, **fields: Any
) -> Instrument:
    with writing(actor, Permission.MANAGE):
        return records.change(actor, instrument, fields, revision=revision)


def record_event(*, actor: Actor, at: datetime | None = None, **fields: Any) -> InstrumentEvent:
    """After a repair, rebuild or firmware change, the instrument stands suspended until it is verified again."""
    with writing(actor, Permission.RECORD):
        # "Now" is when this write has its turn, so that no statement slips in between.
        at = clock.require_past(at or clock.now(), "at")
        if fields.get("next_due") and fields["next_due"] <= at.astimezone(actor.lab.zone).date():
            raise Invalid(Message("This must be after the event."), field="next_due")
        return records.create(actor, InstrumentEvent, fields | {"at": at})
