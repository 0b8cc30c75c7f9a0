from dataclasses import replace
from typing import Any

from common.access import Permission
from common.errors import Invalid, Refusal
from common.messages import Message
from common.tables import Source
from interlab.models import ParticipationPlan, ProficiencyTest
from labs.actors import Actor
from labs.services import records
from labs.services.attachments import attach
from labs.services.audit import writing
from methods.services import judging

_FIELD_OF = {"z": "printed_z", "R": "assigned", "other": "assigned"}


def _check(actor: Actor, test: ProficiencyTest) -> None:
    if test.reported_on > actor.lab.today():
        raise Invalid(Message("This is in the future."), field="reported_on")
    if test.measured_on > test.reported_on:
        raise Invalid(Message("The measurement cannot be after the report."), field="measured_on")
    for name in ("sigma_pt", "printed_z", "u", "u_assigned") if test.kind == test.Kind.COMPARISON else ():
        if getattr(test, name) is not None:
            raise Invalid(Message("A comparison is judged by R alone."), field=name)
    same = {
        name: getattr(test, name)
        for name in ("procedure", "measurand", "matrix", "provider", "round", "assigned", "value")
    }
    if ProficiencyTest.objects.filter(voided_at=None, **same).exists():
        raise Invalid(Message("This result has already been entered."), field="value")


def record_proficiency_test(*, actor: Actor, report: Source | None = None, **fields: Any) -> ProficiencyTest:
    """A failed one suspends the procedure from the day its report came."""
    with writing(actor, Permission.RECORD):
        test = judging.start_draft(actor, ProficiencyTest, **fields)
        _check(actor, test)
        try:
            judging.conclude(test)
        except Refusal as refusal:
            refusal.faults = [replace(f, field=_FIELD_OF.get(f.field or "", f.field)) for f in refusal.faults]
            raise
        test = judging.store(actor, test)
        if report:
            attach(actor=actor, record=test, name=report.name, content=report.content)
        return test


def add_plan(*, actor: Actor, **fields: Any) -> ParticipationPlan:
    with writing(actor, Permission.MANAGE):
        return records.create(actor, ParticipationPlan, fields)


def change_plan(
    *, actor: Actor, plan: ParticipationPlan, revision: int | None = None, **fields: Any
) -> ParticipationPlan:
    with writing(actor, Permission.MANAGE):
        return records.change(actor, plan, fields, revision=revision)


def remove_plan(*, actor: Actor, plan: ParticipationPlan) -> None:
    with writing(actor, Permission.MANAGE):
        records.remove(actor, plan)
