"""Every signature goes through here: the password again, and an authorisation that holds today."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

from django.db.models import Prefetch, Q, prefetch_related_objects

from common import clock
from common.access import Permission
from common.errors import Forbidden, Invalid
from common.hashing import digest
from common.messages import Joined, Message
from labs.actors import Actor
from labs.models import AuditEntry, Evidence, Lab, Signature
from labs.models.evidence import pointing_at
from labs.services import records
from labs.services.attachments import lock
from labs.services.audit import writing
from labs.services.lockout import confirm_password
from labs.snapshots import frozen
from methods.models import Authorisation, Procedure
from methods.selectors.authorisations import covering_any, valid_authorisations

E = TypeVar("E", bound=Evidence)


def confirm_identity(actor: Actor, password: str) -> None:
    """Call it before the transaction: it is slow by design, and a rollback would forget a wrong password."""
    if actor.person is None or not actor.may(Permission.SIGN):
        raise Forbidden(Message("Only an approver can sign, in person."))
    confirm_password(actor.person, password)


@contextmanager
def signing(actor: Actor, password: str) -> Iterator[None]:
    confirm_identity(actor, password)
    with writing(actor, Permission.SIGN):
        yield


def authorisations_for(actor: Actor, procedures: Iterable[Procedure]) -> list[Authorisation]:
    """The actor's authorisations that cover these procedures. Without procedures, any one will do."""
    procedures, used, theirs = list(procedures), [], Q(member__person=actor.person)
    own = valid_authorisations(actor.lab, theirs, covering_any(procedures)) if procedures else []
    if not (own := own or valid_authorisations(actor.lab, theirs, most=1)):
        raise Forbidden(Message("You have no authorisation to sign that is valid today. An admin grants it."))
    # Only these, since an authorisation can name hundreds.
    wanted = Procedure.objects.filter(pk__in=[each.pk for each in procedures])
    prefetch_related_objects([each for each in own if not each.every_procedure], Prefetch("procedures", wanted))
    for procedure in procedures:
        covering = next((each for each in own if each.covers(procedure)), None)
        if covering is None:
            raise Forbidden(Message("You are not authorised to sign for %(code)s today.", code=procedure.code))
        used.append(covering)
    return list(dict.fromkeys(used)) or own[:1]


def authority_text(authorisations: Sequence[Authorisation], language: str) -> str:
    described = (
        Message(
            "Authorisation %(number)s, valid from %(start)s until %(end)s: %(competence)s",
            number=each.pk,
            start=each.valid_from,
            end=each.valid_until or Message("further notice"),
            competence=each.competence,
        )
        for each in authorisations
    )
    return Joined("\n", *described).text(language)


def requires_second_person(actor: Actor) -> bool:
    return Lab.objects.filter(pk=actor.lab.pk, second_person=True).exists()


def require_second_person(actor: Actor, record: Any) -> None:
    entered = AuditEntry.objects.filter(lab=actor.lab, action=AuditEntry.Action.CREATED, **pointing_at(record))
    if requires_second_person(actor) and entered.filter(account=actor.account).exists():
        raise Forbidden(Message("This lab requires a second person: you cannot sign what you entered yourself."))


def add_signature(
    actor: Actor, record: Any, meaning: str, procedures: Iterable[Procedure], *, reason: str = "", **more: Any
) -> Signature:
    """Call it inside `signing`, with the record as it stands there."""
    authorisations = authorisations_for(actor, procedures)
    lock(actor, authorisations)
    fields = {
        "person": actor.person,
        "meaning": meaning,
        "reason": reason,
        "authority": authority_text(authorisations, actor.lab.language),
        "content_hash": more.get("content_hash") or digest(frozen(record)),
    }
    return records.create(actor, Signature, fields | pointing_at(record) | more, reason=reason)


def void(
    *, actor: Actor, record: E, reason: str, password: str | None = None, then: Callable[[E], None] | None = None
) -> E:
    """Takes a signature where it would lift a suspension, or where a signature rests on the record.

    `then` runs in the same transaction.
    """
    records.require_reason(reason)
    with writing(actor, Permission.RECORD) if password is None else signing(actor, password):
        record = records.fresh(actor, record)
        if record.voided_at:
            raise Invalid(Message("This entry has already been voided."))
        if record.voiding_needs_signature:
            if password is None:
                raise Forbidden(Message("Voiding this entry takes an approver's signature."))
            require_second_person(actor, record)
            add_signature(actor, record, Signature.Meaning.VOID, record.procedures_concerned(), reason=reason)
        voided = {"voided_at": clock.now(), "voided_by": actor.name, "void_reason": reason}
        record = records.change(actor, record, voided, reason=reason, action=AuditEntry.Action.VOIDED)
        if then:
            then(record)
        return record
