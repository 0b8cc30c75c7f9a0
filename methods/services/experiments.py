"""The experiments of a validation."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from common.access import Permission
from common.errors import Invalid
from common.hashing import plain
from common.messages import Message
from common.tables import Source
from labs.actors import Actor
from labs.services import records
from labs.services.attachments import attach
from labs.services.audit import writing
from methods.calc.scope import choose_matrix
from methods.experiments import Kind, kind_named
from methods.models import Experiment, Measurand, Procedure
from methods.services.judging import choose_measurand


def read_inputs(kind: Kind, inputs: Mapping[str, Any]) -> dict[str, Any]:
    """The inputs as they are stored, however their numbers were spelt."""
    return plain(kind.reads().read(inputs))


def _day_measured(actor: Actor, day: date | None) -> date:
    today = actor.lab.today()
    if day and day > today:
        raise Invalid(Message("This is in the future."), field="measured_on")
    return day or today


def record_experiment(
    *,
    actor: Actor,
    procedure: Procedure,
    kind: str,
    inputs: Mapping[str, Any],
    measurand: Measurand | str | None = None,
    matrix: str = "",
    measured_on: date | None = None,
    note: str = "",
    file: Source | None = None,
) -> Experiment:
    """`file` is where the results came from; it is kept."""
    with writing(actor, Permission.RECORD):
        records.require_own(actor, procedure, "procedure")
        if kind not in Experiment.Kind.values:
            known = ", ".join(Experiment.Kind.values)
            raise Invalid(Message("Name one of these kinds: %(known)s.", known=known), field="kind")
        chosen = choose_measurand(procedure, measurand)
        fields = {
            "procedure": procedure,
            "measurand": chosen,
            "matrix": choose_matrix(procedure.scope_of(chosen.pk), matrix),
            "kind": str(kind),
            "measured_on": _day_measured(actor, measured_on),
            "note": note,
        }
        inputs = read_inputs(kind_named(kind), inputs)
        outcome = kind_named(kind).evaluate(inputs, chosen.unit)
        if not outcome.figures and outcome.passed is None:
            raise Invalid(Message("There is no finding to save yet. Enter the results first."))
        fields |= {"inputs": inputs, "figures": plain(outcome.figures), "passed": outcome.passed}
        experiment = records.create(actor, Experiment, fields)
        if file:
            attach(actor=actor, record=experiment, name=file.name, content=file.content)
        return experiment
