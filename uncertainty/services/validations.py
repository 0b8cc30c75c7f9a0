"""Planning a validation, and answering its criteria."""

from collections.abc import Mapping
from datetime import datetime
from decimal import ROUND_CEILING, Context, Decimal
from typing import Any

from django.utils import translation

from common import clock
from common.access import Permission
from common.display import say
from common.errors import Invalid
from common.hashing import plain
from common.messages import Message
from labs.actors import Actor
from labs.services import records
from labs.services.audit import writing
from methods.experiment_presenters import outcome_of
from methods.models import Experiment, Measurand, Procedure, ScopeEntry
from methods.services.judging import choose_measurand
from uncertainty.calc.validation import CRITERIA, WRITTEN, Criterion, criteria_for
from uncertainty.models import Finding, Validation
from uncertainty.selectors.proofs import Proof, Proofs

WAIVER = "waiver"
Requirements = Mapping[str, tuple[str, Decimal | None]]
# Rounded up, so that a figure above its limit never looks as if it met it.
_KEPT = Context(prec=4, rounding=ROUND_CEILING)
_NOISELESS = Context(prec=12)


def _requirements(kind: str, given: Requirements, old: Mapping[str, Any]) -> dict[str, Any]:
    """One that is unchanged keeps its date."""
    made = {}
    for criterion in criteria_for(yes_no=kind == Validation.Kind.YES_NO):
        name = criterion.name
        text, limit = given.get(name, (say(criterion.proposal), None))
        if limit is not None and limit <= 0:
            raise Invalid(Message("The limit must be greater than 0."), field=f"limit_{name}")
        was = old.get(name)
        same = was and (was["text"], was["limit"] and Decimal(was["limit"])) == (text, limit)
        made[name] = was if same else plain({"text": text, "limit": limit, "set_at": clock.now()})
    return made


def plan_validation(
    *,
    actor: Actor,
    procedure: Procedure,
    purpose: str,
    requirements: Requirements,
    measurand: Measurand | None = None,
    kind: str = Validation.Kind.QUANTITATIVE,
) -> Validation:
    with writing(actor, Permission.MANAGE), translation.override(actor.lab.language):
        procedure = records.fresh(actor, procedure)
        measurand = choose_measurand(procedure, measurand)
        others = procedure.validations.filter(measurand__in=procedure.measurands())
        if others.filter(measurand=measurand).exists():
            raise Invalid(Message("This measurand has a validation already."), field="measurand")
        if others.exclude(kind=kind).exists():
            raise Invalid(Message("A procedure is either quantitative or a yes/no test."), field="kind")
        fields = {"procedure": procedure, "measurand": measurand, "kind": kind, "purpose": purpose}
        return records.create(actor, Validation, fields | {"requirements": _requirements(kind, requirements, {})})


def change_validation(
    *,
    actor: Actor,
    validation: Validation,
    purpose: str,
    requirements: Requirements,
    kind: str | None = None,
    reason: str = "",
    revision: int | None = None,
) -> Validation:
    """A changed requirement reopens its criterion, and takes a reason once that has been answered."""
    with writing(actor, Permission.MANAGE), translation.override(actor.lab.language):
        validation = records.fresh(actor, validation)
        kind, old = kind or validation.kind, validation.requirements
        if kind != validation.kind and validation.findings.filter(voided_at=None).exists():
            raise Invalid(Message("The kind cannot change once a criterion has been answered."), field="kind")
        new = _requirements(kind, requirements, old)
        changed = [name for name in old if old[name] != new.get(name)]
        if validation.findings.filter(criterion__in=changed).exists():
            records.require_reason(reason)
        fields = {"purpose": purpose, "kind": kind, "requirements": new}
        return records.change(actor, validation, fields, revision=revision, reason=reason)


def _doubts(criterion: Criterion, record: Any) -> list[str]:
    """The experiment's warnings that bear on this criterion."""
    if not isinstance(record, Experiment):
        return []
    harmless = {"lowest_level", "several_tests", *(() if criterion.figure else ("range_too_wide", "no_limits"))}
    return [say(each.message) for each in outcome_of(record).notices if each.code not in harmless]


def _is_older(record: Any, moment: datetime) -> bool:
    day = getattr(record, "measured_on", None)
    is_earlier_day = day is not None and day < moment.astimezone(record.lab.zone).date()
    return is_earlier_day or getattr(record, "measured_at", record.created_at) < moment or record.created_at < moment


def _proven(validation: Validation, criterion: Criterion, proof: Proof, text: str) -> dict[str, Any]:
    limit, record = validation.limit(criterion.name), proof.record
    if criterion.figure and limit is None:
        raise Invalid(Message("Set this criterion's limit in the plan first."), field="evidence")
    figure = None if proof.figure is None else _NOISELESS.plus(proof.figure)
    is_met = proof.holds and (figure is None or limit is None or figure <= limit)
    source = {"kind": record._meta.label_lower, "id": record.pk, "label": say(proof.label), "values": proof.values}
    doubts = _doubts(criterion, record)
    if is_met and doubts and not text.strip():
        raise Invalid(
            Message("%(doubts)s Write down why this evidence holds all the same.", doubts=" ".join(doubts)),
            field="text",
        )
    return {
        "source": plain(source | {"warnings": doubts}),
        "experiment": record if isinstance(record, Experiment) else None,
        "figure": None if figure is None else _KEPT.plus(figure),
        "verdict": Finding.Verdict.MET if is_met else Finding.Verdict.MISSED,
        "is_in_hindsight": _is_older(record, validation.set_at(criterion.name)),
    }


def record_finding(
    *, actor: Actor, validation: Validation, criterion: str, entry: ScopeEntry, evidence: str, text: str = ""
) -> Finding:
    """`evidence` is the key of a proof, WRITTEN or WAIVER."""
    with writing(actor, Permission.MANAGE), translation.override(actor.lab.language):
        validation = records.fresh(actor, validation)
        if criterion not in validation.requirements:
            raise Invalid(Message("This lab has no such record."), field="criterion")
        found = validation.procedure.scope.filter(measurand=validation.measurand, pk=entry.pk).first()
        if found is None:
            raise Invalid(Message("This lab has no such record."), field="entry")
        asked = CRITERIA[criterion]
        answer: dict[str, Any]
        if evidence == WAIVER and validation.is_yes_no and criterion == "decision_limit":
            raise Invalid(Message("A yes/no test must show its decision limit."), field="evidence")
        if evidence == WAIVER or (evidence == WRITTEN and WRITTEN in asked.accepts):
            records.require_reason(text, "text")
            answer = {"verdict": Finding.Verdict.WAIVED if evidence == WAIVER else Finding.Verdict.MET}
        elif proof := next(
            (each for each in Proofs(validation, asked, found.span).all() if each.key == evidence), None
        ):
            answer = _proven(validation, asked, proof, text)
        else:
            raise Invalid(Message("This lab has no such record."), field="evidence")
        given = {"validation": validation, "criterion": criterion, "requirement": validation.requirements[criterion]}
        place = {"matrix": found.matrix, "low": found.low, "high": found.high}
        return records.create(actor, Finding, given | place | answer | {"text": text})
