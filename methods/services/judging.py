"""What checks and proficiency tests share on their way in."""

from collections.abc import Mapping
from decimal import Context, Decimal
from typing import Any, TypeVar

from common.errors import Invalid
from common.hashing import plain
from common.messages import Message
from common.units import require_unit
from labs.actors import Actor
from labs.models import Instrument, ReferenceMaterial
from labs.services import records
from methods.calc.limits import check_variables
from methods.calc.scope import choose_matrix
from methods.models import Measurand, Procedure
from methods.models.judged import JudgedEvidence

J = TypeVar("J", bound=JudgedEvidence)
_KEPT = Context(prec=24)


def choose_measurand(
    procedure: Procedure, wanted: Measurand | str | None, among: list[Measurand] | None = None
) -> Measurand:
    """By record or by name. Where the scope has only one, it need not be named."""
    measurands = among or procedure.measurands()
    if not measurands:
        raise Invalid(Message("Give the procedure a scope first."), field="procedure")
    if not wanted and len(measurands) == 1:
        return measurands[0]
    for each in measurands:
        if wanted and (each == wanted or str(wanted).casefold() in (each.name.casefold(), each.name_en.casefold())):
            return each
    known = ", ".join(each.name for each in measurands)
    raise Invalid(Message("Name one of the procedure's measurands: %(known)s.", known=known), field="measurand")


def other_unit(material: ReferenceMaterial, unit: str) -> Invalid:
    message = Message("Its value is in “%(given)s”, the measurand in “%(unit)s”.", given=material.unit, unit=unit)
    return Invalid(message, field="reference_material")


def not_in_service(instrument: Instrument) -> Invalid:
    return Invalid(Message("%(code)s is not in service for this procedure.", code=instrument.code), field="instrument")


def require_instrument(procedure: Procedure, instrument: Instrument) -> None:
    if not procedure.instruments.filter(pk=instrument.pk, in_service=True).exists():
        raise not_in_service(instrument)


def start_draft(
    actor: Actor,
    model: type[J],
    *,
    procedure: Procedure,
    measurand: Measurand | str | None = None,
    matrix: str = "",
    variables: Mapping[str, Decimal] | None = None,
    unit: str | None = None,
    **fields: Any,
) -> J:
    """An unsaved record with a copy of today's precision statements."""
    records.require_own(actor, procedure, "procedure")
    chosen = choose_measurand(procedure, measurand)
    require_unit(unit, chosen.unit)
    precision = chosen.precision()
    check_variables(variables or (), (name for each in precision for name in each.variables))
    return model(
        lab=actor.lab,
        procedure=procedure,
        measurand=chosen,
        matrix=choose_matrix(procedure.scope_of(chosen.pk), matrix),
        variables=plain(variables or {}),
        precision=[each.to_json() for each in precision],
        **fields,
    )


def conclude(draft: JudgedEvidence) -> Any:
    """Judge the draft, and write the outcome into it."""
    judgement = draft.judge()
    figures = ((name, getattr(judgement, name, None)) for name in draft.FIGURES)
    draft.figures = plain(
        {
            name: _KEPT.plus(value) if isinstance(value, Decimal) else value
            for name, value in figures
            if value is not None
        }
    )
    draft.passed = draft.passes(judgement)
    return judgement


def store(actor: Actor, draft: J) -> J:
    """Call it inside `writing`."""
    own = (field.name for field in draft._meta.fields if field.name not in records.BOOKKEEPING)
    return records.create(actor, type(draft), {name: getattr(draft, name) for name in own})
