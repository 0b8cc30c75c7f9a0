from typing import Any

from common import clock
from common.access import Permission
from common.errors import Invalid
from common.messages import Message
from labs.actors import Actor
from labs.services import records
from labs.services.audit import writing
from methods.models import Authorisation
from methods.selectors.authorisations import SIGNING_ROLES


def grant_authorisation(*, actor: Actor, **fields: Any) -> Authorisation:
    with writing(actor, Permission.ADMINISTER):
        granted = records.create(actor, Authorisation, fields)
        if granted.member.role not in SIGNING_ROLES:
            raise Invalid(Message("Only an approver can be authorised to sign."), field="member")
        if granted.every_procedure == granted.procedures.exists():
            raise Invalid(Message("Choose either every procedure or single ones."), field="procedures")
        if granted.valid_until and granted.valid_until < granted.valid_from:
            raise Invalid(Message("The end cannot be before the start."), field="valid_until")
        return granted


def revoke_authorisation(*, actor: Actor, authorisation: Authorisation, reason: str) -> Authorisation:
    """What was signed under it stands."""
    records.require_reason(reason)
    with writing(actor, Permission.ADMINISTER):
        revoked_at = records.fresh(actor, authorisation).revoked_at or clock.now()
        return records.change(actor, authorisation, {"revoked_at": revoked_at}, reason=reason)
