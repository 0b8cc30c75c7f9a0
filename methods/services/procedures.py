"""Procedures and their scope."""

from datetime import datetime
from typing import Any

from django.utils import translation

from common import clock
from common.access import Permission
from common.errors import Invalid
from common.messages import Message
from labs.actors import Actor
from labs.services import records
from labs.services.audit import writing
from methods.models import ControlMeasure, Procedure, ProcedureChange, ScopeEntry


def add_procedure(*, actor: Actor, **fields: Any) -> Procedure:
    with writing(actor, Permission.MANAGE):
        return records.create(actor, Procedure, fields)


def change_procedure(*, actor: Actor, procedure: Procedure, revision: int | None = None, **fields: Any) -> Procedure:
    with writing(actor, Permission.MANAGE):
        before = records.fresh(actor, procedure)
        method = before.method
        if (
            fields.get("method", method) != method
            and fields.get("instruction_version", before.instruction_version) == before.instruction_version
        ):
            # The same work instruction still cites the old edition.
            fields["instruction_cites_method"] = False
        changed = records.change(actor, procedure, fields, revision=revision)
        if changed.method != method:
            _carry_scope_over(actor, changed)
            _count_as_change(actor, changed, ProcedureChange.Kind.EDITION, method, changed.method)
        return changed


def record_change(*, actor: Actor, at: datetime | None = None, **fields: Any) -> ProcedureChange:
    """The procedure stands suspended from then on, until a new check and a new release."""
    with writing(actor, Permission.RECORD):
        at = clock.require_past(at or clock.now(), "at")
        return records.create(actor, ProcedureChange, fields | {"at": at})


def _count_as_change(actor: Actor, procedure: Procedure, kind: str, old: object, new: object) -> None:
    if records.fresh(actor, procedure).locked:
        with translation.override(actor.lab.language):
            record_change(actor=actor, procedure=procedure, kind=kind, note=f"{old or '–'} → {new or '–'}")


def _carry_scope_over(actor: Actor, procedure: Procedure) -> None:
    """Each edition has measurands of its own; the scope moves to those of the same name and unit."""
    counterparts = {(each.name, each.unit): each for each in procedure.method.measurands.all()}
    for entry in procedure.scope.all():
        counterpart = counterparts.get((entry.measurand.name, entry.measurand.unit))
        if counterpart is None:
            message = Message(
                "That method has no measurand “%(name)s” with the same unit. Add it, or remove it from the scope.",
                name=entry.measurand.name,
            )
            raise Invalid(message, field="method")
        records.change(actor, entry, {"measurand": counterpart})


def _check_scope(entry: ScopeEntry) -> None:
    if entry.measurand.method_id != Procedure.objects.get(pk=entry.procedure_id).method_id:
        raise Invalid(Message("The procedure's method has no such measurand."), field="measurand")
    if entry.low >= entry.high:
        raise Invalid(Message("The upper end of the range must be greater than the lower end."), field="high")
    for other in ScopeEntry.objects.filter(procedure=entry.procedure, measurand=entry.measurand).exclude(pk=entry.pk):
        same_matrix = other.matrix.casefold() == entry.matrix.casefold()
        if same_matrix and max(other.low, entry.low) < min(other.high, entry.high):
            raise Invalid(Message("This overlaps the range of “%(other)s”.", other=str(other)), field="low")


def add_scope(*, actor: Actor, procedure: Procedure, **fields: Any) -> ScopeEntry:
    with writing(actor, Permission.MANAGE):
        entry = records.create(actor, ScopeEntry, fields | {"procedure": procedure})
        _check_scope(entry)
        _count_as_change(actor, procedure, ProcedureChange.Kind.SCOPE, None, entry)
        return entry


def change_scope(*, actor: Actor, entry: ScopeEntry, revision: int | None = None, **fields: Any) -> ScopeEntry:
    with writing(actor, Permission.MANAGE):
        before = records.fresh(actor, entry)
        entry = records.change(actor, entry, fields, revision=revision)
        _check_scope(entry)
        if (entry.measurand, entry.span) != (before.measurand, before.span):
            _count_as_change(actor, entry.procedure, ProcedureChange.Kind.SCOPE, before, entry)
        return entry


def remove_scope(*, actor: Actor, entry: ScopeEntry) -> None:
    with writing(actor, Permission.MANAGE):
        records.remove(actor, entry)
        _count_as_change(actor, entry.procedure, ProcedureChange.Kind.SCOPE, entry, None)


def add_control_measure(*, actor: Actor, **fields: Any) -> ControlMeasure:
    with writing(actor, Permission.MANAGE):
        return records.create(actor, ControlMeasure, fields)


def remove_control_measure(*, actor: Actor, measure: ControlMeasure) -> None:
    with writing(actor, Permission.MANAGE):
        records.remove(actor, measure)
