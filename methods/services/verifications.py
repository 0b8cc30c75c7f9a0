"""Repeatability and trueness checks."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from decimal import Decimal
from typing import Any

from common import clock
from common.access import Permission
from common.errors import Invalid, Refusal
from common.messages import Message
from common.tables import Source
from common.units import same_unit
from labs.actors import Actor
from labs.models import AuditEntry, Instrument, ReferenceMaterial, Signature
from labs.services import records
from labs.services.attachments import attach, lock
from labs.services.audit import writing
from methods.calc.scope import is_within
from methods.calc.series import mean
from methods.models import Verification
from methods.services import judging
from methods.services.signing import add_signature, require_second_person, signing

MAX_RESULTS = 1000


def _set_reference(actor: Actor, check: Verification, material: ReferenceMaterial | None) -> None:
    if material is None:
        raise Invalid(Message("A trueness check needs a reference material."), field="reference_material")
    material = records.fresh(actor, material)
    if not same_unit(material.unit, check.unit):
        raise judging.other_unit(material, check.unit)
    check.reference_material = material
    check.copy_reference(material)
    check.counts = material.is_valid_on(check.measured_at.astimezone(actor.lab.zone).date())


def _require_own_limit_in_scope(check: Verification) -> None:
    """Otherwise any level at which the method has no r would be a way to choose one's own."""
    if check.tolerance is not None:
        level = mean(check.results) if check.reference is None else check.reference
        if not is_within(check.procedure.scope_of(check.measurand_id), check.matrix, level):
            raise Invalid(Message("The lab's own limit counts only for results within the scope."), field="tolerance")


def draft_verification(
    *,
    actor: Actor,
    kind: str,
    instrument: Instrument,
    values: Sequence[Decimal],
    measured_at: datetime | None = None,
    operator: str = "",
    reference_material: ReferenceMaterial | None = None,
    **fields: Any,
) -> tuple[Verification, Any]:
    """The unsaved check, and its judgement."""
    if not 2 <= len(values) <= MAX_RESULTS:
        raise Invalid(Message("A check takes 2 to %(most)s results.", most=MAX_RESULTS), field="values")
    check = judging.start_draft(
        actor,
        Verification,
        kind=kind,
        instrument=instrument,
        values=[str(value) for value in values],
        measured_at=clock.require_past(measured_at or clock.now(), "measured_at"),
        operator=operator or (actor.name if actor.person else ""),
        **fields,
    )
    judging.require_instrument(check.procedure, instrument)
    if check.tolerance is not None and check.tolerance <= 0:
        raise Invalid(Message("The limit must be greater than 0."), field="tolerance")
    if kind == Verification.Kind.TRUENESS:
        if check.in_pairs:
            raise Invalid(Message("Only a repeatability check takes duplicates."), field="duplicates")
        _set_reference(actor, check, reference_material)
    elif reference_material:
        raise Invalid(Message("Only a trueness check takes a reference material."), field="reference_material")
    else:
        check.criterion = actor.lab.criterion
    _require_own_limit_in_scope(check)
    try:
        return check, judging.conclude(check)
    except Refusal as refusal:
        # r and R are the method's here, so what is wrong with them lies in the level of the results.
        refusal.faults = [replace(f, field="values") if f.field in ("r", "R", "value") else f for f in refusal.faults]
        raise


def record_verification(*, actor: Actor, file: Source | None = None, **fields: Any) -> Verification:
    """A failed check suspends the instrument. `file` is where the results came from; it is kept."""
    with writing(actor, Permission.RECORD):
        check, judgement = draft_verification(actor=actor, **fields)
        if not getattr(judgement, "enough", True) and not check.few_reason.strip():
            message = Message("A check needs 10 results or 20 duplicates. With fewer, write down why.")
            raise Invalid(message, field="few_reason")
        check = judging.store(actor, check)
        if file:
            attach(actor=actor, record=check, name=file.name, content=file.content)
        return check


def accept(actor: Actor, check: Verification, signature: Signature) -> Verification:
    """Put a passed check under a signature. Call it inside `signing`."""
    lock(actor, filter(None, (check, check.reference_material)))
    return records.change(actor, check, {"signature": signature}, action=AuditEntry.Action.SIGNED)


def sign_verification(*, actor: Actor, check: Verification, password: str) -> Verification:
    """The signature counts from the time of the check."""
    with signing(actor, password):
        check = records.fresh(actor, check)
        if not check.awaits_signature:
            raise Invalid(Message("Only a passed check that counts can be signed, and only once."))
        require_second_person(actor, check)
        return accept(actor, check, add_signature(actor, check, Signature.Meaning.CHECK, [check.procedure]))
