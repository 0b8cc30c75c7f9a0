"""The transaction that every write runs in, and the audit entry that it leaves."""

from collections.abc import Callable, Iterator, Mapping, Sequence, Sized
from contextlib import contextmanager
from typing import Any, TypeVar

from django.db import models
from django.utils import timezone, translation

from common.access import Permission
from common.errors import Invalid, Refusal, RowRefusals, TooLarge
from common.hashing import digest, plain
from common.messages import Message
from common.queries import insert
from labs.actors import Actor
from labs.models import AuditEntry, Lab
from labs.selectors.audit import chain_head
from labs.services.turns import current_turn, taking_turn

T = TypeVar("T")
R = TypeVar("R")


@contextmanager
def writing(actor: Actor, permission: Permission) -> Iterator[None]:
    """Writes within one lab take turns, so what a service has checked still holds when it commits."""
    actor.require(permission)
    with taking_turn(actor.lab), timezone.override(actor.lab.zone):
        yield


def all_or_nothing(actor: Actor, rows: Mapping[int, T], enter: Callable[[T], R]) -> list[R]:
    """Enter every row, or none and refuse with the faults of all."""
    refusals, entered = RowRefusals(), []
    with writing(actor, Permission.RECORD):
        for number, row in rows.items():
            try:
                entered.append(enter(row))
            except Refusal as refusal:
                refusals.add(number, refusal)
        refusals.raise_any()
    return entered


def _head_to_append_to(lab: Lab) -> tuple[int, str]:
    head = None
    if turn := current_turn(lab):
        head, turn.head, turn.is_untouched = turn.head, None, False
    return head or chain_head(lab)


def _entry(actor: Actor, action: str, record: models.Model, changes: Mapping[str, Any], reason: str) -> AuditEntry:
    with translation.override(actor.lab.language):
        label = str(record)
    return AuditEntry(
        lab=actor.lab,
        created_by=actor.name,
        account=actor.account,
        action=action,
        kind=record._meta.label_lower,
        record_id=record.pk,
        label=label,
        changes=plain(changes),
        reason=reason,
    )


def append(*entries: AuditEntry) -> None:
    """To the chain of their lab. Call it inside `writing`."""
    sequence, previous_hash = _head_to_append_to(entries[0].lab)
    for number, entry in enumerate(entries, sequence + 1):
        entry.sequence, entry.previous_hash = number, previous_hash
        entry.hash = previous_hash = entry.computed_hash()
    insert(*entries)


def log(
    actor: Actor, action: str, record: models.Model, changes: Mapping[str, Any] | None = None, reason: str = ""
) -> AuditEntry:
    append(entry := _entry(actor, action, record, changes or {}, reason))
    return entry


def batch_entry(
    actor: Actor, action: str, rows: Sequence[models.Model], hashes: Sequence[str], reason: str = ""
) -> AuditEntry:
    """One entry for many rows. Since writes take turns, the lab has no other row between the first and the last."""
    summary = {"count": len(rows), "last_id": rows[-1].pk, "digest": digest(list(hashes))}
    return _entry(actor, action, rows[0], {name: [None, value] for name, value in summary.items()}, reason)


def log_batch(actor: Actor, action: str, rows: Sequence[models.Model], hashes: Sequence[str], reason: str = "") -> None:
    append(batch_entry(actor, action, rows, hashes, reason))


def check_batch_size(rows: Sized, most: int = 10_000) -> None:
    if not len(rows):
        raise Invalid(Message("The batch is empty."))
    if len(rows) > most:
        raise TooLarge(Message("A batch holds at most %(most)s rows.", most=most))
