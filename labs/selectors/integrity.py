"""Holds each record to what the audit trail says it should be. Call these within `one_moment`."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import timedelta
from heapq import merge
from itertools import groupby, islice
from operator import attrgetter, itemgetter
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import Exists, OuterRef, Subquery

from common.display import capitalised
from common.hashing import ListDigest, plain
from common.messages import Joined, Message
from common.reading import UNREADABLE, Tick, no_tick, stored_rows
from labs.models import Attachment, AuditEntry, Lab, Membership
from labs.models.audit import is_blank

BOOKKEEPING = {"id", "lab", "created_at", "created_by", "revision"}
# A record is dated before its entry is, and a large batch takes minutes to store.
_LEEWAY = timedelta(hours=1)
_UNSAID = object()


@dataclass(frozen=True)
class Keeping:
    """Where a kind of record differs from the usual. Fields are named by their columns."""

    # Changed without an entry, and checked in another way.
    derived: Collection[str] = ()
    # A row's hash within a batch, and the fields that it covers.
    row_hash: Callable[[Any], str] | None = None
    hashed: Collection[str] = ()


class Batch:
    """One entry for many rows."""

    def __init__(self, entry: Any) -> None:
        self.entry, self.last_id = entry, entry.changes["last_id"][1]
        self._digest = ListDigest()
        self.add = self._digest.add

    @classmethod
    def of(cls, entry: Any) -> "Batch | None":
        return cls(entry) if "digest" in entry.changes and "last_id" in entry.changes else None

    @property
    def is_whole(self) -> bool:
        return self._digest.result() == self.entry.changes["digest"][1]


def entries_about(lab: Lab, model: Any, *columns: str) -> Iterator[Any]:
    entries = AuditEntry.objects.filter(lab=lab, kind=model._meta.label_lower).order_by("record_id", "sequence")
    return entries.values_list(*columns, named=True).iterator(500)


def records_of(lab: Lab, model: Any) -> models.QuerySet:
    return model._base_manager.filter(**{"pk" if model is Lab else "lab": lab.pk})


def _same_json(one: Any, other: Any) -> bool:
    """PostgreSQL respells 1e22 as an integer, and -0.0 as 0.0."""
    if isinstance(one, dict) and isinstance(other, dict):
        return one.keys() == other.keys() and all(_same_json(item, other[key]) for key, item in one.items())
    if isinstance(one, list) and isinstance(other, list):
        return len(one) == len(other) and all(map(_same_json, one, other))
    if isinstance(one, str) and one != other and ("e+" in one or one == "-0.0"):
        with suppress(*UNREADABLE):
            return float(one) == float(other)
    return one == other


def _noted(field: Any, value: Any) -> Any:
    """A value of an entry. The labels of linked records change, so only their numbers count."""
    if not (field.is_relation and value):
        return value
    return [item["id"] for item in value] if field.many_to_many else value["id"]


def _agrees(field: Any, noted: Any, found: Any) -> bool:
    if noted is _UNSAID:
        # An entry leaves out what is blank, and a lab's first entry what is as proposed.
        default = plain(field.get_default())
        if field.model is Lab or not (field.blank or field.null):
            return found == default or (is_blank(found) and is_blank(default))
        return is_blank(found)
    if noted == found or (is_blank(noted) and is_blank(found)):
        return True
    if isinstance(field, models.JSONField):
        return _same_json(noted, found)
    with suppress(ValidationError, *UNREADABLE):
        return not field.is_relation and plain(field.to_python(noted)) == found
    return False


class _Replay:
    """Walks the rows and the entries of one kind side by side, by the record's number."""

    def __init__(self, lab: Lab, model: Any, keeping: Keeping) -> None:
        self.lab, self.model, self.keeping = lab, model, keeping
        skipped = {*BOOKKEEPING, *getattr(model, "unaudited", ()), *keeping.derived}
        every = (*model._meta.concrete_fields, *model._meta.many_to_many)
        self.fields = {each.name: each for each in every if skipped.isdisjoint((each.name, each.attname))}
        self.unhashed = {name: each for name, each in self.fields.items() if each.attname not in keeping.hashed}
        self.batch: Batch | None = None

    def findings(self, tick: Tick) -> Iterator[Message]:
        columns = ("record_id", "sequence", "action", "changes", "label", "created_at", "created_by")
        by_record = groupby(entries_about(self.lab, self.model, *columns), attrgetter("record_id"))
        told = ((number, "entries", list(entries)) for number, entries in by_record)
        stored = ((number, "values", values) for number, values in self._stored(tick))
        for number, parts in groupby(merge(told, stored, key=itemgetter(0)), itemgetter(0)):
            found: dict[str, Any] = {name: part for _number, name, part in parts}
            entries = found.get("entries", [])
            if self.batch and number > self.batch.last_id:
                yield from self._close_batch()
            if entries and (batch := Batch.of(entries[0])):
                yield from self._close_batch()
                self.batch, entries = batch, entries[1:]
            yield from self._compare(number, entries, found.get("values", _UNSAID))
        yield from self._close_batch()

    def _stored(self, tick: Tick) -> Iterator[tuple[int, Any]]:
        rows = stored_rows(records_of(self.lab, self.model), tick)
        while chunk := list(islice(rows, 100)):
            links = {each.name: self._links(each, chunk) for each in self.model._meta.many_to_many}
            for number, row in chunk:
                yield number, row and (row, {name: linked[number] for name, linked in links.items()})

    def _links(self, field: Any, chunk: list[tuple[int, Any]]) -> dict[int, list[int]]:
        own, other = field.m2m_column_name(), field.m2m_reverse_name()
        pairs = field.remote_field.through.objects.filter(**{f"{own}__in": [number for number, _row in chunk]})
        links = defaultdict(list)
        for number, linked in pairs.order_by(other).values_list(own, other):
            links[number].append(linked)
        return links

    def _close_batch(self) -> Iterator[Message]:
        batch, self.batch = self.batch, None
        if batch and not batch.is_whole:
            yield Message(
                "%(kinds)s no. %(first)s to %(last)s of %(lab)s (audit entry %(number)s): one was altered or removed.",
                kinds=capitalised(self.model._meta.verbose_name_plural),
                first=batch.entry.record_id,
                last=batch.last_id,
                lab=self.lab.slug,
                number=batch.entry.sequence,
            )

    def _compare(self, number: int, entries: list[Any], stored: Any) -> Iterator[Message]:
        def named() -> dict[str, Any]:
            return {"record": self._name(number, entries), "lab": self.lab.slug}

        origin, fields = (self.batch.entry, self.unhashed) if self.batch else (None, self.fields)
        state: dict[str, Any] = {}
        for entry in entries:
            changes = [(fields[name], *pair) for name, pair in entry.changes.items() if name in fields]
            if entry.action == AuditEntry.Action.CREATED:
                origin, state = entry, {}
            elif origin and (
                broken := [
                    field
                    for field, old, _new in changes
                    if not _agrees(field, state.get(field.name, _UNSAID), _noted(field, old))
                ]
            ):
                yield Message(
                    "%(record)s of %(lab)s was altered before audit entry %(number)s: %(fields)s.",
                    number=entry.sequence,
                    fields=_labels(broken),
                    **named(),
                )
            state |= {field.name: _noted(field, new) for field, _old, new in changes}
            if entry.action == AuditEntry.Action.REMOVED:
                origin = None

        if stored is _UNSAID:
            if origin and entries:
                yield Message("%(record)s of %(lab)s has vanished.", **named())
        elif stored is None:
            yield Message("%(record)s of %(lab)s was altered: a value cannot be read.", **named())
        elif origin is None:
            yield Message("%(record)s of %(lab)s has no audit entry.", **named())
        else:
            row, links = stored
            if self.batch and self.keeping.row_hash:
                self.batch.add(self.keeping.row_hash(row))
            altered = [
                field
                for name, field in fields.items()
                if not _agrees(
                    field,
                    state.get(name, _UNSAID),
                    links[name] if name in links else plain(getattr(row, field.attname)),
                )
            ]
            if altered := altered + self._provenance(row, origin):
                yield Message("%(record)s of %(lab)s was altered: %(fields)s.", fields=_labels(altered), **named())

    def _provenance(self, row: Any, origin: Any) -> list[Any]:
        if self.model is Lab:
            return []
        fits = {
            "created_by": row.created_by == origin.created_by,
            "created_at": row.created_at and abs(origin.created_at - row.created_at) <= _LEEWAY,
        }
        return [self.model._meta.get_field(name) for name, does in fits.items() if not does]

    def _name(self, number: int, entries: list[Any]) -> Message:
        named = Message("%(kind)s no. %(number)s", kind=capitalised(self.model._meta.verbose_name), number=number)
        label = entries[-1].label if entries else ""
        return Joined("", named, f" ({label})") if label and not label.endswith(f" {number}") else named


def _labels(fields: list[Any]) -> str:
    return ", ".join(str(field.verbose_name) for field in fields)


def altered_records(lab: Lab, model: Any, keeping: Keeping, tick: Tick = no_tick) -> Iterator[Message]:
    return _Replay(lab, model, keeping).findings(tick)


def unlocked_attachments(lab: Lab) -> Iterator[Message]:
    """Locking a record locks the files that it has by then, without an entry for each."""
    entries = AuditEntry.objects.filter(lab=lab).order_by()
    own = entries.filter(kind=Attachment._meta.label_lower, record_id=OuterRef("pk"), action=AuditEntry.Action.CREATED)
    locking = entries.filter(
        kind=OuterRef("kind"), record_id=OuterRef("record_id"), action=AuditEntry.Action.LOCKED
    ).filter(sequence__gt=OuterRef("entered"))
    files = Attachment.objects.filter(lab=lab, locked=False).annotate(entered=Subquery(own.values("sequence")[:1]))
    for name in files.filter(Exists(locking) | Exists(own.filter(changes__locked__1=True))).values_list(
        "name", flat=True
    ):
        yield Message("The file “%(name)s” of %(lab)s is no longer locked by its signature.", name=name, lab=lab.slug)


def renamed_people(lab: Lab) -> Iterator[Message]:
    """An account belongs to the installation, so any of its labs may have renamed it."""
    for member in Membership.objects.filter(lab=lab).select_related("person"):
        told = [
            entry
            for each in member.person.memberships.all()
            for entry in AuditEntry.objects.filter(lab=each.lab_id, kind=each._meta.label_lower, record_id=each.pk)
            .order_by()
            .only("action", "changes", "label")
            if entry.action == AuditEntry.Action.CREATED or "name" in entry.changes
        ]
        if told and (name := max(told, key=attrgetter("pk")).label) != member.person.name:
            yield Message("The name of %(name)s in %(lab)s was altered.", name=name, lab=lab.slug)
