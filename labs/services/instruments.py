from typing import Any

from common.access import Permission
from labs.actors import Actor
from labs.models import Instrument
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
