"""Founding a lab, and its settings."""

from typing import Any

from django.db import connection, transaction
from django.urls import reverse
from django.utils.crypto import salted_hmac

from common.access import Permission
from common.errors import Forbidden
from common.messages import Message
from labs.actors import Actor, system_actor
from labs.models import AuditEntry, Lab, Membership, Person, Role
from labs.services import people, records
from labs.services.audit import log, writing


def setup_key() -> str:
    return salted_hmac("first lab", "", algorithm="sha256").hexdigest()[:32]


def setup_path() -> str:
    """Works only while there is no lab."""
    return reverse("setup", args=[setup_key()])


@transaction.atomic
def found_lab(*, founder: Person, **fields: Any) -> Lab:
    """The founder is admin and approver, so that one person can take a new lab to its first statement."""
    lab = Lab(**fields)
    records.validate(lab)
    lab.save()
    actor = Actor(lab, founder.name, f"person:{founder.pk}", system_actor(lab).permissions)
    with writing(actor, Permission.ADMINISTER):
        log(actor, AuditEntry.Action.CREATED, lab, {name: [None, value] for name, value in fields.items()})
        records.create(actor, Membership, {"person": founder, "role": Role.ADMIN_APPROVER})
    return lab


@transaction.atomic
def set_up(*, full_name: str, username: str, password: str, **lab_fields: Any) -> Person:
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute(f"LOCK TABLE {Lab._meta.db_table}")
    if Lab.objects.exists():
        raise Forbidden(Message("Messwerk has already been set up."))
    founder = people.create_account(name=full_name, username=username, password=password)
    found_lab(founder=founder, **lab_fields)
    return founder


def add_lab(*, actor: Actor, **fields: Any) -> Lab:
    actor.require(Permission.ADMINISTER)
    if actor.person is None:
        raise Forbidden(Message("Only a person can found a lab."))
    return found_lab(founder=actor.person, is_demo=actor.lab.is_demo, **fields)


def change_settings(*, actor: Actor, revision: int | None = None, **fields: Any) -> Lab:
    with writing(actor, Permission.ADMINISTER):
        return records.change(actor, actor.lab, fields, revision=revision)
