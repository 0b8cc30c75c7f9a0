"""People are deactivated, never deleted. Each chooses their own password, since it is also their signature."""

from datetime import date
from typing import Any

from django.contrib.auth.password_validation import validate_password
from django.contrib.auth.tokens import default_token_generator
from django.core.exceptions import ValidationError
from django.db import transaction
from django.urls import reverse
from django.utils.http import urlsafe_base64_encode

from common.access import Permission
from common.errors import Fault, Invalid
from common.messages import Message
from labs.actors import PERMISSIONS, Actor
from labs.models import AuditEntry, Membership, Person, Role
from labs.selectors.people import current_memberships
from labs.services import lockout, records
from labs.services.account_log import log_in_each_lab
from labs.services.audit import log, writing


def unsaved_account(*, name: str, username: str, email: str = "", password: str | None = None) -> Person:
    person = Person(name=name, username=username, email=email)
    if password is not None:
        try:
            validate_password(password, person)
        except ValidationError as error:
            raise Invalid.of([Fault(message, "password") for message in error.messages]) from error
    person.set_password(password)
    records.validate(person)
    return person


def create_account(*, name: str, username: str, email: str = "", password: str | None = None) -> Person:
    person = unsaved_account(name=name, username=username, email=email, password=password)
    person.save()
    return person


def _check_term(role: str, valid_until: date | None) -> None:
    if role == Role.AUDITOR and valid_until is None:
        raise Invalid(Message("An auditor's access needs a last day."), field="valid_until")


def add_member(
    *,
    actor: Actor,
    username: str,
    role: str,
    name: str = "",
    email: str = "",
    valid_until: date | None = None,
    has_account: bool = False,
) -> Membership:
    _check_term(role, valid_until)
    with writing(actor, Permission.ADMINISTER):
        person = Person.objects.filter(username=username.lower()).first()
        if person and Membership.objects.filter(lab=actor.lab, person=person).exists():
            raise Invalid(Message("This person is already in this lab."), field="username")
        if has_account and not person:
            raise Invalid(Message("No account has this user name."), field="username")
        if not (has_account and person):
            person = create_account(name=name, username=username, email=email)
        return records.create(actor, Membership, {"person": person, "role": role, "valid_until": valid_until})


def require_sole_keeper(actor: Actor, person: Person) -> None:
    """Otherwise the admin of one lab could take over an account in another."""
    administered = {
        membership.lab_id
        for membership in (current_memberships(actor.person) if actor.person else ())
        if Permission.ADMINISTER in PERMISSIONS[membership.role]
    }
    if person.memberships.exclude(lab_id__in={actor.lab.pk, *administered}).exists():
        raise Invalid(Message("This account is also used in a lab that you do not administer."))


def change_member(
    *,
    actor: Actor,
    membership: Membership,
    revision: int | None = None,
    name: str | None = None,
    email: str | None = None,
    **fields: Any,
) -> Membership:
    with writing(actor, Permission.ADMINISTER):
        membership = records.change(actor, membership, fields, revision=revision)
        _check_term(membership.role, membership.valid_until)
        admins = Membership.objects.filter(lab=actor.lab, role__in=(Role.ADMIN, Role.ADMIN_APPROVER))
        if not admins.filter(active=True, valid_until=None).exists():
            raise Invalid(Message("The lab needs at least one admin whose access does not end."))
        _rename(actor, membership, {"name": name, "email": email})
        return membership


def _rename(actor: Actor, membership: Membership, wanted: dict[str, str | None]) -> None:
    person = membership.person
    changes = {
        field: [getattr(person, field), new]
        for field, new in wanted.items()
        if new not in (None, getattr(person, field))
    }
    if changes:
        if person != actor.person:
            require_sole_keeper(actor, person)
        for field, (_, new) in changes.items():
            setattr(person, field, new)
        records.validate(person)
        person.save()
        membership.revision += 1
        membership.save(update_fields=["revision"])
        log(actor, AuditEntry.Action.CHANGED, membership, changes)


def password_path(*, actor: Actor, membership: Membership) -> str:
    """A link that lets the person choose a password, once and within three days."""
    with writing(actor, Permission.ADMINISTER):
        person = records.fresh(actor, membership).person
        require_sole_keeper(actor, person)
        log(actor, AuditEntry.Action.LINK_MADE, membership)
    account = urlsafe_base64_encode(str(person.pk).encode())
    return reverse("password-set", args=[account, default_token_generator.make_token(person)])


@transaction.atomic
def set_password(*, person: Person, password: str) -> None:
    person.set_password(password)  # slow, so before any lab's lock is held
    log_in_each_lab(person, AuditEntry.Action.PASSWORD_SET, by=person)
    person.save(update_fields=["password"])
    lockout.forget_failures(person)


def own_membership(actor: Actor) -> Membership:
    return Membership.objects.get(lab=actor.lab, person=actor.person)


def choose_daily_mail(*, actor: Actor, email: str, mail_language: str) -> None:
    """Each person opts in for themselves."""
    if mail_language and not email:
        raise Invalid(Message("The daily e-mail needs an address."), field="email")
    with writing(actor, Permission.READ):
        _rename(actor, records.change(actor, own_membership(actor), {"mail_language": mail_language}), {"email": email})
