"""Corrective actions."""

from collections.abc import Iterable
from typing import Any

from common.access import Permission
from common.errors import Invalid, Stale
from common.messages import Message
from labs.actors import Actor
from labs.models import AuditEntry, CorrectiveAction, Signature
from labs.services import records
from labs.services.attachments import lock
from labs.services.audit import writing
from methods.models import AffectedProcedure, ControlValue, Procedure
from methods.selectors.control import open_signals
from methods.services.control.verdicts import settle
from methods.services.signing import add_signature, require_second_person, signing


def procedures_of(action: CorrectiveAction) -> list[Procedure]:
    return list(Procedure.objects.filter(affected__action=action))


def _affect(actor: Actor, action: CorrectiveAction, procedures: Iterable[Procedure]) -> None:
    for procedure in sorted(set(procedures) - set(procedures_of(action)), key=lambda each: each.pk):
        records.create(actor, AffectedProcedure, {"action": action, "procedure": procedure})


def open_action(
    *, actor: Actor, procedures: Iterable[Procedure] = (), failure: Any = None, **fields: Any
) -> CorrectiveAction:
    with writing(actor, Permission.RECORD):
        action = records.create(actor, CorrectiveAction, fields)
        _affect(actor, action, procedures)
        return add_failure(actor=actor, action=action, failure=failure) if failure else action


def add_failure(*, actor: Actor, action: CorrectiveAction, failure: Any) -> CorrectiveAction:
    """Let the action answer a failed check, proficiency test or control value."""
    with writing(actor, Permission.RECORD):
        action, failure = records.fresh(actor, action), records.fresh(actor, failure)
        if action.signature_id or action.continuation_id:
            raise Invalid(Message("That action has been signed, so it cannot take on a further failure."))
        if failure.corrective_action_id or failure.voided_at or not failure.suspends:
            raise Invalid(Message("This entry needs no corrective action, or already has one."))
        # One cause lies behind all the open signals of a chart.
        others = open_signals(failure.chart).filter(corrective_action=None) if isinstance(failure, ControlValue) else ()
        for each in {failure, *others}:
            records.change(actor, each, {"corrective_action": action})
        _affect(actor, action, failure.procedures_concerned())
        # Whoever is about to sign it has not seen this failure.
        action.revision += 1
        action.save(update_fields=["revision"])
        return action


def change_action(
    *, actor: Actor, record: CorrectiveAction, revision: int | None = None, **fields: Any
) -> CorrectiveAction:
    with writing(actor, Permission.RECORD):
        records.require_unlocked(records.fresh(actor, record))
        return records.change(actor, record, fields, revision=revision)


def _as_seen(actor: Actor, action: CorrectiveAction, revision: int | None) -> CorrectiveAction:
    action = records.fresh(actor, action)
    if action.signature_id:
        raise Invalid(Message("This action has already been signed off."))
    if revision is not None and revision != action.revision:
        raise Stale(Message("This has changed since you opened it. Read it again before you sign."))
    require_second_person(actor, action)
    return action


def _signed(actor: Actor, action: CorrectiveAction, field: str, signature: Signature) -> CorrectiveAction:
    action = records.change(actor, action, {field: signature}, reason=signature.reason, action=AuditEntry.Action.SIGNED)
    for value in action.controlvalues.all():
        settle(value)
        value.save(update_fields=["cleared_at"])
    return action


def sign_action(
    *, actor: Actor, action: CorrectiveAction, password: str, revision: int | None = None
) -> CorrectiveAction:
    with signing(actor, password):
        action = _as_seen(actor, action, revision)
        if not action.is_written:
            raise Invalid(Message("Cause, action and effect on past results must be written down first."))
        signature = add_signature(actor, action, Signature.Meaning.ACTION, procedures_of(action))
        lock(actor, [action])
        return _signed(actor, action, "signature", signature)


def let_work_continue(
    *, actor: Actor, action: CorrectiveAction, password: str, reason: str, revision: int | None = None
) -> CorrectiveAction:
    """Lifts the suspensions that signing the action off would lift."""
    records.require_reason(reason)
    with signing(actor, password):
        action = _as_seen(actor, action, revision)
        if action.continuation_id:
            raise Invalid(Message("Work may already continue."))
        signature = add_signature(actor, action, Signature.Meaning.CONTINUE, procedures_of(action), reason=reason)
        return _signed(actor, action, "continuation", signature)
