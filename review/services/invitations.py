"""An admin invites an auditor, who accepts by a link that works once."""

import secrets
from collections.abc import Iterable
from datetime import date
from typing import Any

from common import clock
from common.access import Permission
from common.errors import Invalid
from common.messages import Message
from labs.actors import Actor
from labs.models import Membership, Person, Role
from labs.services import records
from labs.services.audit import writing
from labs.services.people import create_account
from labs.services.tokens import hashed_secret
from methods.models import Procedure
from review.models import Invitation
from review.models.invitations import accepted_by, still_to_hold


def invite(
    *, actor: Actor, procedures: Iterable[Procedure] = (), every_procedure: bool = False, **fields: Any
) -> tuple[Invitation, str]:
    """Gives the invitation and the secret of its link, which is not stored."""
    procedures, secret = list(procedures), secrets.token_urlsafe(32)
    if every_procedure == bool(procedures):
        raise Invalid(Message("Choose either all procedures, or some."), field="procedures")
    own = {"procedures": procedures, "every_procedure": every_procedure, "secret_hash": hashed_secret(secret)}
    with writing(actor, Permission.ADMINISTER):
        invitation = records.create(actor, Invitation, {"valid_from": actor.lab.today()} | fields | own)
        if invitation.valid_until < actor.lab.today():
            raise Invalid(Message("This date is in the past."), field="valid_until")
        if invitation.valid_until < invitation.valid_from:
            raise Invalid(Message("The last day is before the first."), field="valid_until")
        return invitation, secret


def open_invitation(secret: str) -> Invitation | None:
    invitation = Invitation.objects.select_related("lab").filter(secret_hash=hashed_secret(secret)).first()
    return invitation if invitation and invitation.is_open else None


def _carry_over(actor: Actor, member: Membership, until: date) -> None:
    """Once an auditor has accepted an invitation, only those count. So the access given under People becomes one."""
    whole = {"every_procedure": True, "shows_customers": True, "secret_hash": hashed_secret(secrets.token_urlsafe(32))}
    occasion = Message("Access granted under People").text(actor.lab.language)
    days = {"valid_from": actor.lab.today(), "valid_until": member.valid_until or until}
    held = {"name": member.person.name, "occasion": occasion, "member": member, "accepted_at": clock.now()}
    records.create(actor, Invitation, whole | days | held)


def _as_auditor(actor: Actor, person: Person, invitation: Invitation) -> Membership:
    term = {"role": Role.AUDITOR, "active": True, "valid_until": invitation.valid_until}
    member = Membership.objects.filter(lab=actor.lab, person=person).first()
    if member is None:
        return records.create(actor, Membership, term | {"person": person})
    if member.role != Role.AUDITOR:
        raise Invalid(Message("This account has another role in this lab. An auditor needs an account of their own."))
    if not member.is_current and not invitation.holds:
        # An admin ended the access under People. It must not come back for the days until the new one begins.
        for earlier in still_to_hold(accepted_by(member)):
            records.change(actor, earlier, {"revoked_at": clock.now()})
    elif not invitation.holds and not accepted_by(member):
        _carry_over(actor, member, invitation.valid_from)
    return records.change(actor, member, term)


def accept_invitation(*, invitation: Invitation, person: Person | None = None, **account: str) -> Membership:
    """With the account of `person`, or else a new one from `username` and `password`."""
    name = person.name if person else invitation.name
    actor = Actor(invitation.lab, name, f"invitation:{invitation.pk}", frozenset({Permission.READ}))
    with writing(actor, Permission.READ):
        invitation = records.fresh(actor, invitation)
        if not invitation.is_open:
            raise Invalid(Message("This link has been used or has expired. Ask an admin for a new one."))
        person = person or create_account(name=invitation.name, email=invitation.email, **account)
        member = _as_auditor(actor, person, invitation)
        records.change(actor, invitation, {"member": member, "accepted_at": clock.now()})
        return member


def revoke_invitation(*, actor: Actor, invitation: Invitation) -> Invitation:
    """It ends the access at once, also in a session that is open."""
    with writing(actor, Permission.ADMINISTER):
        invitation = records.fresh(actor, invitation)
        if invitation.revoked_at:
            raise Invalid(Message("This invitation has already been revoked."))
        member, was_replaced = invitation.member, invitation.is_replaced
        invitation = records.change(actor, invitation, {"revoked_at": clock.now()})
        if member and member.role == Role.AUDITOR and not was_replaced:
            left = still_to_hold(accepted_by(member))
            records.change(actor, member, {"valid_until": left[-1].valid_until} if left else {"active": False})
        return invitation
