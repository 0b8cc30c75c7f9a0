"""Methods, their editions and their measurands."""

from collections.abc import Mapping
from typing import Any

from django.forms.models import model_to_dict

from common.access import Permission
from common.errors import Invalid
from common.messages import Message
from common.units import same_unit
from labs.actors import Actor
from labs.services import records
from labs.services.audit import writing
from methods.calc.resolution import check_resolution
from methods.models import Measurand, Method, PrecisionStatement
from methods.services.precision import FIGURES

MEASURAND_FIELDS = ("name", "name_en", "unit", "resolution")


def add_method(*, actor: Actor, measurand: Mapping[str, Any] | None = None, **fields: Any) -> Method:
    with writing(actor, Permission.MANAGE):
        method = records.create(actor, Method, fields)
        if measurand:
            add_measurand(actor=actor, method=method, **measurand)
        return method


def change_method(*, actor: Actor, method: Method, revision: int | None = None, **fields: Any) -> Method:
    with writing(actor, Permission.MANAGE):
        before = records.fresh(actor, method)
        changed = records.change(actor, method, fields, revision=revision)
        if changed.edition != before.edition and before.procedures.exists():
            raise Invalid(Message("Procedures use this edition. Add a new edition instead."), field="edition")
        return changed


def add_edition(*, actor: Actor, method: Method, edition: str, copy_precision: bool = False) -> Method:
    """The old edition stays, with everything that rests on it."""
    with writing(actor, Permission.MANAGE):
        method = records.fresh(actor, method)
        if method.newer:
            raise Invalid(Message("There is already a newer edition: %(method)s.", method=str(method.newer)))
        kept = model_to_dict(method, ("designation", "title", "kind"))
        newer = records.create(actor, Method, kept | {"edition": edition, "previous": method})
        for measurand in method.measurands.all():
            copy = records.create(actor, Measurand, model_to_dict(measurand, MEASURAND_FIELDS) | {"method": newer})
            for statement in measurand.current_precision() if copy_precision else ():
                records.create(actor, PrecisionStatement, model_to_dict(statement, FIGURES) | {"measurand": copy})
        return newer


def _check_measurand(measurand: Measurand) -> None:
    if measurand.resolution is not None:
        check_resolution(measurand.resolution)
    names = {measurand.name.casefold(), measurand.name_en.casefold()} - {""}
    for sibling in measurand.method.measurands.exclude(pk=measurand.pk):
        if names & {sibling.name.casefold(), sibling.name_en.casefold()}:
            raise Invalid(Message("The method already has this measurand."), field="name_en")


def add_measurand(*, actor: Actor, method: Method, **fields: Any) -> Measurand:
    with writing(actor, Permission.MANAGE):
        measurand = records.create(actor, Measurand, fields | {"method": method})
        _check_measurand(measurand)
        return measurand


def _is_used(measurand: Measurand) -> bool:
    relations = (each for each in Measurand._meta.related_objects if each.related_model is not PrecisionStatement)
    return any(
        each.related_model._default_manager.filter(**{each.field.name: measurand}).exists() for each in relations
    )


def change_measurand(*, actor: Actor, measurand: Measurand, revision: int | None = None, **fields: Any) -> Measurand:
    with writing(actor, Permission.MANAGE):
        unit = records.fresh(actor, measurand).unit
        changed = records.change(actor, measurand, fields, revision=revision)
        if not same_unit(unit, changed.unit) and _is_used(changed):
            message = Message("Figures have been recorded in this unit. Add a measurand with the other unit instead.")
            raise Invalid(message, field="unit")
        _check_measurand(changed)
        return changed


def remove_measurand(*, actor: Actor, measurand: Measurand) -> None:
    with writing(actor, Permission.MANAGE):
        records.remove(actor, measurand)
