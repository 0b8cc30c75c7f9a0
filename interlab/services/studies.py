"""Studies: their results, exclusions, and what is made of them."""

import secrets
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from decimal import Context, Decimal
from typing import Any

from common import clock
from common.access import Permission
from common.errors import Invalid, Refusal, TooLarge, about
from common.hashing import digest, plain
from common.messages import Message
from common.units import same_unit
from interlab.calc.consensus import Round
from interlab.models import Exclusion, ProficiencyTest, Study, StudyLevel, StudyPrecision
from interlab.selectors.studies import LevelView, StudyView
from interlab.services.proficiency import record_proficiency_test
from labs.actors import Actor
from labs.models import AuditEntry
from labs.services import records
from labs.services.audit import log_batch, writing
from methods.calc.precision import parse_limit
from methods.calc.series import mean
from methods.models import Measurand, PrecisionStatement, Procedure
from methods.services.judging import choose_measurand
from methods.services.precision import add_precision

MAX_LEVELS = 200
Levels = Mapping[str, Mapping[str, Sequence[Decimal]]]


def check_levels(levels: Levels) -> None:
    if len(levels) > MAX_LEVELS:
        raise TooLarge(Message("A study may have at most %(most)s levels.", most=MAX_LEVELS))
    if all(len(cells) < 2 for cells in levels.values()):
        raise Invalid(Message("A study needs results of at least two participants at one level."))
    for name in {*levels, *(lab for cells in levels.values() for lab in cells)}:
        if len(name) > 100:
            raise Invalid(Message("This name has more than 100 characters: %(name)s…", name=name[:30]))


def _check(study: Study, participants: Any) -> None:
    if study.sigma_pt:
        with about("sigma_pt"):
            if parse_limit(study.sigma_pt).variables:
                raise Invalid(Message("This formula can only use the level x."))
    if study.own_code and study.own_code not in participants:
        raise Invalid(Message("The study has no participant “%(name)s”.", name=study.own_code), field="own_code")


def add_study(*, actor: Actor, levels: Levels, **fields: Any) -> Study:
    check_levels(levels)
    with writing(actor, Permission.RECORD):
        study = records.create(actor, Study, fields | {"code_seed": secrets.token_hex(16)})
        _check(study, {lab for cells in levels.values() for lab in cells})
        stored = StudyLevel.objects.bulk_create(
            StudyLevel(lab=actor.lab, created_by=actor.name, study=study, name=name, results=plain(list(cells.items())))
            for name, cells in levels.items()
        )
        log_batch(actor, AuditEntry.Action.CREATED, stored, [digest([each.name, each.results]) for each in stored])
        return study


def _open(actor: Actor, study: Study) -> Study:
    study = records.fresh(actor, study)
    if study.finished_at:
        raise Invalid(Message("This study is finished. Reopen it first."))
    return study


def change_study(*, actor: Actor, study: Study, revision: int | None = None, **fields: Any) -> Study:
    with writing(actor, Permission.RECORD):
        study = records.change(actor, _open(actor, study), fields, revision=revision)
        _check(study, StudyView(study).participants)
        return study


def exclude(*, actor: Actor, study: Study, participant: str, reason: str, level: StudyLevel | None = None) -> Exclusion:
    records.require_reason(reason)
    with writing(actor, Permission.RECORD):
        study = _open(actor, study)
        if level and level.study_id != study.pk:
            raise Invalid(Message("This lab has no such record."), field="level")
        view = StudyView(study)
        if not any(each.counts(participant) for each in ([view.of(level)] if level else view.levels)):
            raise Invalid(
                Message("“%(name)s” has no results here that still count.", name=participant), field="participant"
            )
        fields = {"study": study, "level": level, "participant": participant, "reason": reason}
        return records.create(actor, Exclusion, fields, reason=reason)


def take_back(*, actor: Actor, exclusion: Exclusion, reason: str) -> None:
    records.require_reason(reason)
    with writing(actor, Permission.RECORD):
        _open(actor, exclusion.study)
        records.remove(actor, exclusion, reason=reason)


def finish_study(*, actor: Actor, study: Study) -> Study:
    with writing(actor, Permission.MANAGE):
        return records.change(actor, _open(actor, study), {"finished_at": clock.now()})


def reopen_study(*, actor: Actor, study: Study, reason: str) -> Study:
    records.require_reason(reason)
    with writing(actor, Permission.MANAGE):
        if (
            study.precision_links.filter(statement__ended_at=None).exists()
            or study.tests.filter(voided_at=None).exists()
        ):
            raise Invalid(
                Message("A precision statement or proficiency test rests on this study. Withdraw or void it first.")
            )
        return records.change(actor, study, {"finished_at": None}, reason=reason)


def _finished(actor: Actor, study: Study, measurand: Measurand) -> StudyView:
    study = records.fresh(actor, study)
    if not (study.finished_at and study.is_ring_trial):
        raise Invalid(Message("Only a finished ring trial can be used."))
    if not same_unit(study.unit, measurand.unit):
        message = Message(
            "The study is in “%(given)s”, the measurand in “%(unit)s”.", given=study.unit, unit=measurand.unit
        )
        raise Invalid(message, field="measurand")
    return StudyView(study)


def fitted_limits(view: StudyView, fit: str) -> dict[str, str]:
    """r and R as formulas. With one result per lab there is no r."""
    R, r = view.fits("s_R").get(fit), view.fits("s_r").get(fit)
    if R is None:
        raise Invalid(Message("This study gives no R by that fit."), field="fit")
    return {"reproducibility": R.limit_formula, "repeatability": r.limit_formula if r else ""}


def precision_from_study(
    *, actor: Actor, study: Study, measurand: Measurand, fit: str, **fields: Any
) -> PrecisionStatement:
    with writing(actor, Permission.MANAGE):
        view = _finished(actor, study, measurand)
        source = {"source": PrecisionStatement.Source.RING_TRIAL, "clause": study.title}
        statement = add_precision(actor=actor, measurand=measurand, **source | fields | fitted_limits(view, fit))
        records.create(actor, StudyPrecision, {"study": study, "statement": statement, "fit": fit})
        return statement


def _kept(figure: float | Decimal, scatter: float | None = None) -> Decimal:
    """Enough digits that no verdict turns on the rounding, and few enough to print."""
    exact = Decimal(str(figure))
    digits = exact.adjusted() - Decimal(scatter).adjusted() + 6 if scatter else 0
    return Context(prec=min(15, max(8, digits))).normalize(exact) + 0


def _own_test(actor: Actor, level: LevelView, scored: Round, fields: dict[str, Any]) -> ProficiencyTest:
    try:
        return record_proficiency_test(
            actor=actor,
            round=level.name,
            value=_kept(mean(level.record.cells[level.study.own_code]), scored.sigma_pt),
            assigned=_kept(scored.consensus.robust_mean, scored.sigma_pt),
            u_assigned=_kept(scored.consensus.u_assigned),
            sigma_pt=_kept(scored.sigma_pt) if scored.sigma_pt else None,
            **fields,
        )
    except Refusal as refusal:
        # What the person typed is the same at every level.
        refusal.faults = [
            fault
            if fault.field in fields
            else replace(
                fault, message=Message("Level %(level)s: %(message)s", level=level.name, message=fault.message)
            )
            for fault in refusal.faults
        ]
        raise


def proficiency_from_study(
    *,
    actor: Actor,
    study: Study,
    procedure: Procedure,
    measured_on: date,
    measurand: Measurand | None = None,
    matrix: str = "",
    **more: Any,
) -> list[ProficiencyTest]:
    """One for each level with the lab's own results. They are judged even where the study excluded them."""
    with writing(actor, Permission.RECORD):
        measurand = choose_measurand(procedure, measurand)
        view = _finished(actor, study, measurand)
        study = view.study
        assert study.finished_at is not None
        shared = {
            "procedure": procedure,
            "measurand": measurand,
            "matrix": matrix,
            "provider": study.title,
            "measured_on": measured_on,
            "reported_on": study.finished_at.astimezone(actor.lab.zone).date(),
            "study": study,
        }
        tests = [
            _own_test(actor, each, each.round, shared | more)
            for each in view.levels
            if study.own_code in each.participants and each.round
        ]
        if not tests:
            raise Invalid(Message("The study names no results of this lab that can be judged."))
        return tests
