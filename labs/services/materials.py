from typing import Any

from common.access import Permission
from common.errors import Invalid
from common.messages import Message
from labs.actors import Actor
from labs.models import ReferenceMaterial
from labs.services import records
from labs.services.audit import writing


def _checked(material: ReferenceMaterial) -> ReferenceMaterial:
    U, k, half_width = material.expanded_uncertainty, material.k, material.half_width
    if (U is None) == (half_width is None):
        raise Invalid(Message("Give either U with its k, or a half-width."), field="expanded_uncertainty")
    if (k is None) != (U is None) or (k is not None and k < 1):
        raise Invalid(Message("U needs its coverage factor, which is at least 1. A half-width has none."), field="k")
    for field, figure in (("expanded_uncertainty", U), ("half_width", half_width)):
        if figure is not None and figure < 0:
            raise Invalid(Message("An uncertainty cannot be negative."), field=field)
    return material


def add_material(*, actor: Actor, **fields: Any) -> ReferenceMaterial:
    with writing(actor, Permission.RECORD):
        return _checked(records.create(actor, ReferenceMaterial, fields))


def change_material(
    *, actor: Actor, material: ReferenceMaterial, revision: int | None = None, **fields: Any
) -> ReferenceMaterial:
    with writing(actor, Permission.RECORD):
        current = records.fresh(actor, material)
        records.require_unlocked(current)
        if current.verifications.filter(voided_at=None).exists():
            raise Invalid(Message("Checks were judged by this material. Void them first, or add it anew."))
        return _checked(records.change(actor, material, fields, revision=revision))
