"""Signing a report. It is rendered first, outside any transaction, and then stored if its number is still the next."""

import threading
from datetime import datetime
from typing import Any

from django.db.models import Max

from common import clock
from common.access import Permission
from common.errors import Forbidden, Invalid, Stale, Unavailable
from common.hashing import digest
from common.messages import Message
from labs.actors import Actor
from labs.models import AuditEntry, Lab, Signature
from labs.selectors.audit import batch_of, chain_head
from labs.services import records
from labs.services.attachments import lock, store_file
from labs.services.audit import writing
from methods.services.signing import (
    add_signature,
    authorisations_for,
    confirm_identity,
    require_second_person,
    requires_second_person,
)
from reports.documents import issued_pdf
from reports.models import Report
from reports.selectors.content import Composition
from reports.selectors.obstacles import NotIssuable, obstacles
from reports.services.drafts import require_draft
from uncertainty.models import Statement

# Each lost attempt means that another process issued a report, so the lab as a whole never stalls.
_ATTEMPTS = 100
# Threads that drew the same number would all render it, and all but one in vain.
_turn = threading.Lock()


def require_uninvolved(actor: Actor, draft: Report) -> None:
    """Where the lab requires a second person, nobody signs a report that holds their own result."""
    if not requires_second_person(actor):
        return
    for record in (draft, *draft.others.all()):
        require_second_person(actor, record)
    # Two people can share a name, so the account of the statement's batch decides.
    for pk in (each.pk for each in draft.statements.all() if each.created_by == actor.name):
        batch = batch_of(actor.lab, Statement._meta.label_lower, pk)
        if batch and batch.account == actor.account:
            raise Forbidden(Message("This lab requires a second person: you cannot sign what you entered yourself."))


def _as_seen(actor: Actor, report: Report, seen: str) -> Composition:
    records.require_own(actor, report)
    draft = Report.objects.select_related("lab", "sample__specification", "amends").filter(pk=report.pk).first()
    if draft is None:
        raise Invalid(Message("This draft has been discarded."))
    require_draft(draft)
    composition = Composition(draft)
    if composition.seen != seen:
        raise Stale(Message("This has changed since you opened it. Read it again before you sign."))
    authorisations_for(actor, draft.procedures_concerned())
    require_uninvolved(actor, draft)
    return composition


def _next_number(draft: Composition, now: datetime) -> dict[str, Any]:
    lab = draft.report.lab
    year = now.astimezone(lab.zone).year
    serial = (Report.objects.filter(lab=lab, year=year).aggregate(last=Max("serial"))["last"] or 0) + 1
    return {"year": year, "serial": serial, "number": f"{draft.letterhead.prefix}{year}-{serial:05}"}


def _issuable(actor: Actor, report: Report, seen: str) -> Composition:
    draft = _as_seen(actor, report, seen)
    if found := obstacles(draft):
        raise NotIssuable.of(found)
    return draft


def _has_changed(lab: Lab, since: int) -> bool:
    """New statements alter no draft, unless they correct others, which takes a reason."""
    entries = AuditEntry.objects.filter(lab=lab, sequence__gt=since)
    return entries.exclude(kind=Statement._meta.label_lower, reason="").order_by().exists()


def _attempt(actor: Actor, report: Report, seen: str) -> Report | None:
    last_entry, _ = chain_head(actor.lab)
    draft, now = _issuable(actor, report, seen), clock.now()
    number = _next_number(draft, now)
    issue = {"number": number["number"], "issued_at": now.astimezone(actor.lab.zone).isoformat(), "signer": actor.name}
    content = draft.content | {"issue": issue}
    issued = Report(lab=actor.lab, content=content, hash=digest(content))
    pdf = issued_pdf(issued)

    with writing(actor, Permission.SIGN):
        if _next_number(draft, now) != number:
            return None
        # Looking for faults takes many queries, for which all of the lab's writes would wait.
        current = _issuable(actor, report, seen) if _has_changed(actor.lab, last_entry) else draft
        if current.content != draft.content:
            raise Stale(Message("This has changed since you opened it. Read it again before you sign."))
        report, meaning = current.report, Signature.Meaning.REPORT
        lock(actor, [report.sample, *report.others.all()])
        fields = {
            "issued_at": now,
            "content": content,
            "decision": content["conformity"]["decision"] if content["conformity"] else "",
            "hash": issued.hash,
            "signature": add_signature(
                actor, report, meaning, report.procedures_concerned(), content_hash=issued.hash, created_at=now
            ),
            "pdf": store_file(actor, report, name=f"{number['number']}.pdf", content=pdf, locked=True),
        }
        return records.change(actor, report, number | fields, reason=report.reason, action=AuditEntry.Action.ISSUED)


def issue_confirmed(actor: Actor, report: Report, seen: str) -> Report:
    """For a signer whose identity has been confirmed."""
    actor.require(Permission.SIGN)
    for _ in range(_ATTEMPTS):
        with _turn:
            if issued := _attempt(actor, report, seen):
                return issued
    raise Unavailable(Message("Too many reports are being issued at once. Try again."))


def issue_report(*, actor: Actor, report: Report, password: str, seen: str) -> Report:
    """`seen` is `Composition.seen` as the signer was shown it."""
    confirm_identity(actor, password)
    return issue_confirmed(actor, report, seen)
