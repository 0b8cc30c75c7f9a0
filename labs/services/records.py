"""Validate, store and audit one record. Services call these inside `writing`."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db import models
from django.utils import timezone

from common.display import say
from common.errors import Fault, Invalid, Stale
from common.hashing import plain
from common.messages import Joined, Message
from labs.actors import Actor
from labs.models import AuditEntry, Lab
from labs.models.audit import is_blank
from labs.selectors.audit import readable_changes
from labs.selectors.integrity import BOOKKEEPING
from labs.services.audit import log

M = TypeVar("M", bound=models.Model)


def require_own(actor: Actor, record: Any, field: str | None = None) -> None:
    owner = record.pk if isinstance(record, Lab) else getattr(record, "lab_id", actor.lab.pk)
    if owner != actor.lab.pk:
        raise Invalid(Message("This lab has no such record."), field=field)


def fresh(actor: Actor, record: M) -> M:
    """The record as it stands now that this write has its turn."""
    require_own(actor, record)
    return type(record)._default_manager.get(pk=record.pk)


def require_reason(reason: str, field: str = "reason") -> None:
    if not reason.strip():
        raise Invalid(Message("Give a reason."), field=field)


def require_unlocked(record: Any) -> None:
    if record.locked:
        raise Invalid(Message("A signature rests on this record, so it can no longer be changed."))


def validate(record: models.Model) -> None:
    """A constraint names the field to blame as its `violation_error_code`."""
    try:
        record.full_clean()
    except ValidationError as error:
        raise Invalid.of(
            [
                Fault(message, item.code if field == NON_FIELD_ERRORS else field)
                for field, items in error.error_dict.items()
                for item in items
                for message in item.messages
            ]
        ) from error


def _reference(record: models.Model | None) -> dict[str, Any] | None:
    return record and {"id": record.pk, "label": str(record)}  # type: ignore[return-value]


def _values(record: models.Model) -> dict[str, Any]:
    skipped = BOOKKEEPING.union(getattr(record, "unaudited", ()))
    values: dict[str, Any] = {
        field.name: (_reference if field.is_relation else plain)(getattr(record, field.name))
        for field in record._meta.fields
        if field.name not in skipped
    }
    for many in record._meta.many_to_many:
        values[many.name] = [_reference(item) for item in getattr(record, many.name).order_by("pk")]
    return values


def _differences(old: Mapping[str, Any], new: Mapping[str, Any]) -> dict[str, list[Any]]:
    pairs = {name: [old.get(name), new.get(name)] for name in {**old, **new}}
    return {name: pair for name, pair in pairs.items() if pair[0] != pair[1] and not all(map(is_blank, pair))}


def _store(actor: Actor, record: models.Model, fields: Mapping[str, Any]) -> None:
    several: dict[str, Iterable[Any]] = {}
    for name, value in fields.items():
        if record._meta.get_field(name).many_to_many:
            several[name] = list(value)
        else:
            setattr(record, name, value)
        for related in several.get(name, [value]):
            require_own(actor, related, name)
    validate(record)
    record.save()
    for name, items in several.items():
        getattr(record, name).set(items)


def create(actor: Actor, model: type[M], fields: Mapping[str, Any], *, reason: str = "") -> M:
    record = model(lab=actor.lab, created_by=actor.name)
    _store(actor, record, fields)
    log_creation(actor, record, reason)
    return record


def log_creation(actor: Actor, record: models.Model, reason: str = "") -> None:
    log(actor, AuditEntry.Action.CREATED, record, _differences({}, _values(record)), reason)


def change(
    actor: Actor,
    record: M,
    fields: Mapping[str, Any],
    *,
    revision: int | None = None,
    reason: str = "",
    action: str = AuditEntry.Action.CHANGED,
) -> M:
    """`revision` is the one that the person saw. Gives the record as it now stands."""
    current: Any = fresh(actor, record)
    if revision is not None and revision != current.revision:
        raise _stale(current, since=revision)
    before = _values(current)
    _store(actor, current, fields)
    if changes := _differences(before, _values(current)):
        current.revision += 1
        current.save(update_fields=["revision"])
        log(actor, action, current, changes, reason)
    return current


def remove(actor: Actor, record: models.Model, *, reason: str = "") -> None:
    current = fresh(actor, record)
    log(actor, AuditEntry.Action.REMOVED, current, _differences(_values(current), {}), reason)
    try:
        current.delete()
    except models.ProtectedError as error:
        raise Invalid(Message("Other records rest on this one, so it cannot be removed.")) from error


def _stale(record: Any, *, since: int) -> Stale:
    history = AuditEntry.objects.filter(kind=record._meta.label_lower, record_id=record.pk)
    told = [
        Message(
            "%(who)s changed this record at %(when)s: %(changes)s.",
            who=entry.created_by,
            when=timezone.localtime(entry.created_at),
            changes=Joined("; ", *(f"{label} → {say(new) or '–'}" for label, _, new in readable_changes(entry))),
        )
        for entry in history.exclude(changes={}).order_by("-id")[: max(1, record.revision - since)]
    ]
    advice = Message("Your entries are still here. Saving again overwrites that change.")
    return Stale.of([Fault(message) for message in (*reversed(told), advice)])
