from collections.abc import Iterator
from itertools import chain
from typing import Any

from django.apps import apps
from django.core.exceptions import ObjectDoesNotExist
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.urls import NoReverseMatch

from common.hashing import ENCODING
from common.messages import Message
from common.queries import Given, Query
from common.reading import Tick, no_tick, stored_rows
from labs.audit_wording import batch_size
from labs.audit_wording import readable_changes as readable_changes
from labs.models import AuditEntry, Lab, Membership, Record, Token

_HEAD = Query(AuditEntry.objects.filter(lab_id=Given("lab"))[:1], "sequence", "hash")
_UNAUDITED = ("labs.auditentry", "labs.job", "labs.rememberedanswer", "review.visit")
_MAY_BE_HIDDEN = (
    "labs.attachment",
    "labs.signature",
    "uncertainty.impactdecision",
    "review.invitation",
    "review.auditfinding",
)


def audited_models() -> list[Any]:
    """A kind of record that leaves no entries says `leaves_entries = False`."""
    records = (model for model in apps.get_models() if issubclass(model, Record | Lab))
    return [model for model in records if getattr(model, "leaves_entries", model._meta.label_lower not in _UNAUDITED)]


def chain_head(lab: Lab) -> tuple[int, str]:
    """The number and hash of the lab's last audit entry."""
    return next(iter(_HEAD.rows(lab=lab.pk)), (0, ""))


def chain_breaks(lab: Lab, tick: Tick = no_tick) -> Iterator[Message]:
    expected, previous = 1, ""
    for number, entry in stored_rows(AuditEntry.objects.filter(lab=lab), tick, by="sequence"):
        if number > expected:
            yield Message("Audit entry %(number)s of %(lab)s is missing.", number=expected, lab=lab.slug)
        is_linked = entry and (number > expected or previous in (None, entry.previous_hash))
        if not is_linked or entry.encoding != ENCODING or entry.hash != AuditEntry.computed_hash(entry):
            yield Message("Audit entry %(number)s of %(lab)s was altered.", number=number, lab=lab.slug)
        expected, previous = number + 1, entry and entry.hash


def _model(kind: str | None) -> Any:
    return next((model for model in audited_models() if model._meta.label_lower == kind), None)


def subject(actor: Any, kind: str | None, number: int) -> Any:
    """The record that entries are about, if it is still there and the actor may read it."""
    model = _model(kind)
    return model and model.objects.visible_to(actor).filter(pk=number).first()


def address_of(record: Any) -> str | None:
    try:
        return record and record.get_absolute_url()
    except (NoReverseMatch, ObjectDoesNotExist):
        return None


def readable_entries(actor: Any) -> QuerySet:
    """An entry about a file or a signature says what they belong to, so a limited auditor must be able to read that."""
    entries = AuditEntry.objects.visible_to(actor)
    # An invitation for some procedures admits only the kinds of record that lead to one of them.
    if actor.reads_everything or not actor.reach.covers(None):
        return entries
    for kind in _MAY_BE_HIDDEN:
        visible = apps.get_model(kind).objects.visible_to(actor).filter(pk=OuterRef("record_id"))
        entries = entries.filter(~Q(kind=kind) | Exists(visible))
    return entries


def rows_of_batch(actor: Any, entry: AuditEntry) -> QuerySet:
    rows = _model(entry.kind).objects.visible_to(actor)
    return rows.filter(pk__range=(entry.record_id, entry.changes["last_id"][1])).order_by("pk")


def readable_entry(actor: Any, pk: int) -> AuditEntry | None:
    """A batch may be read by whoever may read one of its rows."""
    entry = readable_entries(actor).filter(pk=pk).first()
    if not entry and not actor.reads_everything:
        batch = AuditEntry.objects.filter(lab=actor.lab, pk=pk).first()
        entry = batch if batch and batch_size(batch) and rows_of_batch(actor, batch).exists() else None
    return entry and withhold(entry, actor)


def withhold(entry: AuditEntry, actor: Any) -> AuditEntry:
    """A batch has the reasons of all its rows, whichever procedure they belong to. Never save what this gives."""
    if not actor.reads_everything and batch_size(entry) > 1:
        entry.reason = ""
    return entry


def batch_of(lab: Lab, kind: str | None, number: int) -> AuditEntry | None:
    """The entry of the batch that a record came in, whoever may read it.

    Rows are entered in the order of their numbers, so it is the last entry that brought in a row up to this one.
    """
    entries = AuditEntry.objects.filter(lab=lab, kind=kind, record_id__lte=number).order_by("-record_id")
    # The first nearly always decides, and a cursor on PostgreSQL would be filled with all the others.
    for entry in chain(entries[:1], entries[1:].iterator(50)):
        if batch_size(entry):
            return entry if number <= entry.changes["last_id"][1] else None
        if entry.action == AuditEntry.Action.CREATED:
            break
    return None


def history(entries: QuerySet, actor: Any, kind: str | None, number: int) -> QuerySet:
    """Those of `entries` that are about one record, and that of the batch which it came in."""
    if not kind:
        return entries.filter(record_id=number)
    # By their ids, or the database may walk all entries of the kind in the order of the list.
    own = AuditEntry.objects.filter(lab=actor.lab, kind=kind, record_id=number).order_by().values_list("pk", flat=True)
    batch = batch_of(actor.lab, kind, number) if subject(actor, kind, number) else None
    if batch and not actor.reads_everything and not readable_entries(actor).filter(pk=batch.pk).exists():
        shown = entries.filter(pk__in=list(own)).values_list("pk", flat=True)
        return AuditEntry.objects.filter(pk__in=[*shown, batch.pk]).order_by("-created_at", "-id")
    return entries.filter(pk__in=[*own, *([batch.pk] if batch else [])])


def accounts(actor: Any) -> list[tuple[str, str]]:
    """Whoever can have made an entry, with their name of today."""
    people = Membership.objects.visible_to(actor).values_list("person_id", "person__name")
    tokens = Token.objects.visible_to(actor).values_list("pk", "name")
    return [
        *((f"person:{pk}", name) for pk, name in people),
        *((f"token:{pk}", f"{name} (API)") for pk, name in tokens),
        ("system", "Messwerk"),
    ]
