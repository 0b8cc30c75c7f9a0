"""Precision statements. Their figures are never edited, so what was issued keeps what it rested on."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from common import clock
from common.access import Permission
from common.errors import Invalid, Refusal, Stale, about
from common.messages import Message
from labs.actors import Actor
from labs.services import records
from labs.services.audit import writing
from methods.calc.precision import Precision, check_precision, overlaps, parse_limit
from methods.models import Measurand, PrecisionStatement

FIGURES = ("matrix", "low", "high", "owns_low", "reproducibility", "repeatability", "source", "clause")
_FIELD_OF = {"R": "reproducibility", "r": "repeatability"}


def checked_precision(fields: Mapping[str, Any]) -> Precision:
    """What these fields say, if it can hold over its range."""
    draft = PrecisionStatement(**fields)
    for name in _FIELD_OF.values():
        if name == "reproducibility" or getattr(draft, name):
            with about(name):
                parse_limit(getattr(draft, name))
    try:
        check_precision(draft.precision)
    except Refusal as refusal:
        faults = [replace(fault, field=_FIELD_OF.get(fault.field or "", fault.field)) for fault in refusal.faults]
        raise Invalid.of(faults) from refusal
    return draft.precision


def _store(actor: Actor, measurand: Measurand, fields: dict[str, Any], reason: str = "") -> PrecisionStatement:
    precision = checked_precision(fields)
    for other in records.fresh(actor, measurand).current_precision():
        if overlaps(precision, other.precision):
            raise Invalid(Message("This overlaps the range of “%(other)s”.", other=str(other)), field="low")
    return records.create(actor, PrecisionStatement, fields | {"measurand": measurand}, reason=reason)


def add_precision(*, actor: Actor, measurand: Measurand, **fields: Any) -> PrecisionStatement:
    with writing(actor, Permission.MANAGE):
        return _store(actor, measurand, fields)


def withdraw_precision(*, actor: Actor, statement: PrecisionStatement, reason: str) -> PrecisionStatement:
    records.require_reason(reason)
    with writing(actor, Permission.MANAGE):
        if records.fresh(actor, statement).ended_at:
            raise Stale(Message("Someone has already corrected or withdrawn this version. See the method's page."))
        return records.change(actor, statement, {"ended_at": clock.now(), "ended_because": reason}, reason=reason)


def correct_precision(*, actor: Actor, statement: PrecisionStatement, reason: str, **fields: Any) -> PrecisionStatement:
    with writing(actor, Permission.MANAGE):
        old = withdraw_precision(actor=actor, statement=statement, reason=reason)
        before = {name: getattr(old, name) for name in FIGURES}
        if before | fields == before:
            raise Invalid(Message("Nothing differs from the present version."))
        return _store(actor, old.measurand, before | fields | {"replaces": old, "version": old.version + 1}, reason)
