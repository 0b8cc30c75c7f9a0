"""Signing, countersigning and withdrawing a release."""

from typing import Any

from django.utils import timezone, translation

from common import clock
from common.access import Permission
from common.errors import Forbidden, Invalid, Stale
from common.hashing import digest
from common.messages import Message
from common.pdf import render_pdf
from labs.actors import Actor, system_actor
from labs.models import Attachment, AuditEntry, Signature
from labs.selectors.audit import chain_head
from labs.services import records
from labs.services.attachments import lock, store_file
from labs.services.audit import writing
from methods.models import Procedure
from methods.services.signing import (
    add_signature,
    authorisations_for,
    requires_second_person,
    signing,
)
from methods.services.verifications import accept
from uncertainty.models import Release
from uncertainty.models.releases import meaning_of
from uncertainty.presenters import present_snapshot
from uncertainty.selectors.checklist import Checklist
from uncertainty.selectors.snapshot import resting_on, take_snapshot


def _as_seen(procedure: Procedure, seen: str) -> tuple[Checklist, dict[str, Any]]:
    """`seen` is the hash of the snapshot that the signer was shown."""
    checklist = Checklist(procedure)
    if checklist.gaps:
        raise Invalid.of(checklist.gaps)
    snapshot = take_snapshot(checklist)
    if digest(snapshot) != seen:
        raise Stale(Message("The evidence has changed since it was shown. Nothing was signed; review it again."))
    return checklist, snapshot


def _supersede(actor: Actor, releases: Any) -> None:
    for old in releases.filter(superseded_at=None, withdrawn_at=None):
        records.change(actor, old, {"superseded_at": clock.now()})


def _bring_into_force(actor: Actor, release: Release, checklist: Checklist, signature: Signature) -> Release:
    for check in checklist.signed_checks:
        if not check.signature_id:
            accept(actor, check, signature)
    lock(actor, [records.fresh(actor, each) for each in resting_on(checklist)])
    _supersede(actor, release.procedure.releases.exclude(pk=release.pk))
    number, head = chain_head(actor.lab)
    fields = {
        "valid_from": signature.created_at,
        "review_due": clock.months_later(actor.lab.today(), checklist.lab.review_months),
        "chain_number": number,
        "chain_hash": head,
    }
    return records.change(actor, release, fields, action=AuditEntry.Action.SIGNED)


def _sign(actor: Actor, release: Release, field: str) -> tuple[Release, Signature]:
    signature = add_signature(actor, release, meaning_of(release.terms), [release.procedure], content_hash=release.hash)
    return records.change(actor, release, {field: signature}, action=AuditEntry.Action.SIGNED), signature


def sign_release(*, actor: Actor, procedure: Procedure, password: str, seen: str) -> Release:
    """In force at once or, where the lab requires a second person, from their signature."""
    with signing(actor, password):
        records.require_own(actor, procedure)
        authorisations_for(actor, [procedure])
        checklist, snapshot = _as_seen(procedure, seen)
        _supersede(actor, procedure.releases.filter(valid_from=None))
        fields = {"procedure": procedure, "snapshot": snapshot, "terms": snapshot["terms"], "hash": seen}
        release = records.create(actor, Release, fields | {"number": procedure.releases.count() + 1})
        release, signature = _sign(actor, release, "signature")
        return release if requires_second_person(actor) else _bring_into_force(actor, release, checklist, signature)


def require_other_person(actor: Actor, release: Release) -> None:
    if release.signature and release.signature.person == actor.person:
        raise Forbidden(Message("The second signature must be another person's."))


def countersign_release(*, actor: Actor, release: Release, password: str) -> Release:
    with signing(actor, password):
        release = records.fresh(actor, release)
        if not release.is_pending:
            raise Invalid(Message("This release does not await a signature."))
        require_other_person(actor, release)
        try:
            checklist, _snapshot = _as_seen(release.procedure, release.hash)
        except Stale as stale:
            raise Stale(Message("The evidence has changed since the first signature. Start a new release.")) from stale
        release, signature = _sign(actor, release, "countersignature")
        return _bring_into_force(actor, release, checklist, signature)


def withdraw_release(*, actor: Actor, release: Release, password: str, reason: str) -> Release:
    """From now on. No earlier release comes back into force."""
    records.require_reason(reason)
    with signing(actor, password):
        release = records.fresh(actor, release)
        if release.ended_at:
            raise Invalid(Message("This release is no longer in force."))
        meaning = Signature.Meaning.WITHDRAWAL
        signature = add_signature(
            actor, release, meaning, [release.procedure], reason=reason, content_hash=release.hash
        )
        fields = {"withdrawn_at": signature.created_at, "withdrawal": signature}
        return records.change(actor, release, fields, reason=reason, action=AuditEntry.Action.WITHDRAWN)


def verification_report(release: Release) -> Attachment:
    """Rendered once, from the snapshot and outside any transaction, and then kept."""
    if release.report:
        return release.report
    if release.valid_from is None:
        raise Invalid(Message("There is a report only once the release is fully signed."))
    actor = system_actor(release.lab)
    with translation.override(release.lab.language), timezone.override(release.lab.zone):
        context = {"release": release, "shown": present_snapshot(release.snapshot), "is_pdf": True}
        content = render_pdf("uncertainty/release_pdf.html", context, stylesheet="pdf/document.css")
        name = f"{release.report_title} {release.procedure.code} {release.number}.pdf"
    with writing(actor, Permission.RECORD):
        if stored := records.fresh(actor, release).report:
            return stored
        report = store_file(actor, release, name=name.replace("/", "-"), content=content, locked=True)
        records.change(actor, release, {"report": report})
        return report
