"""Issuing statements: one or many, all or nothing, or each row by itself."""

import time
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from common import clock
from common.access import Permission
from common.dates import Moment
from common.errors import Invalid, Refusal, RowRefusals, TooLarge, about, or_refusal
from common.messages import Message
from common.numbers import Reading, parse_reading
from common.queries import Lookup, insert
from common.units import require_unit
from labs.actors import Actor, system_actor
from labs.models import AuditEntry, Instrument, Lab
from labs.selectors.codes import Codes
from labs.services.audit import check_batch_size, log_batch, writing
from labs.services.keeping import kept
from labs.services.records import fresh, require_own, require_reason
from methods.calc.scope import choose_matrix, require_within
from methods.models import Procedure
from methods.services.judging import not_in_service
from uncertainty.calc.evaluation import Evaluation, Result
from uncertainty.calc.reproducibility import check_variables
from uncertainty.calc.wording import state, state_unquantified
from uncertainty.models import Statement
from uncertainty.selectors.gate import Gate, Gates

# Other writes wait for a batch, and a formula can be made slow.
MAX_BATCH_SECONDS = 15
_FEW = 8

_PROCEDURES = Lookup(Procedure.objects.all(), "id")


@dataclass(frozen=True, slots=True, kw_only=True)
class Measurement:
    """What someone asks a statement for. `value` is a Reading, or a number or text that is still to be read."""

    procedure: Procedure
    instrument: Instrument
    sample: str
    value: Any
    measurand: str = ""
    matrix: str = ""
    operator: str = ""
    measured_at: Moment | None = None
    unit: str | None = None
    replicates: int = 1
    variables: Mapping[str, Decimal] = field(default_factory=dict)
    language: str = ""
    supersedes: int | None = None
    reason: str = ""


def _figures(evaluation: Evaluation | None, raw: Decimal) -> dict[str, float]:
    if evaluation is None:
        return {}
    figures = {
        "reproducibility": evaluation.R,
        "standard_uncertainty": evaluation.u,
        "expanded_uncertainty": evaluation.U,
        "relative_uncertainty": evaluation.U_rel,
        "k": evaluation.k,
        "corrected": None if evaluation.value == raw else evaluation.value,
    }
    return {name: float(figure) for name, figure in figures.items() if figure is not None}


class Drafting:
    """Turns measurements into unsaved statements, reading what they rest on only once."""

    def __init__(self, actor: Actor, measurements: Collection[Measurement], gates: Gates | None = None) -> None:
        actor.require(Permission.READ)
        procedures = {each.procedure for each in measurements}
        for procedure in procedures:
            require_own(actor, procedure, "procedure")
        self.actor = actor
        self.now = clock.now()
        earliest = min([self.now, *(each.measured_at.at for each in measurements if each.measured_at)])
        # A correction can take its time from the old statement, however long ago that was.
        since = None if any(each.supersedes for each in measurements) else earliest
        self._gates = gates or Gates(actor.lab, procedures, since)
        self._superseded: set[int] = set()

    def draft(self, measured: Measurement) -> Statement:
        old = self._corrected(measured)
        moment = measured.measured_at or (Moment(old.measured_at, old.date_only) if old else Moment(self.now, False))
        if moment.at > self.now:
            clock.require_past(moment.at, "measured_at")
        basis, notices = self._gate(measured).admit(moment)
        coverage = basis.of(measured.measurand)
        estimate = coverage.estimate
        reading = self._reading(measured, estimate.unit)
        matrix = choose_matrix(coverage.scope, measured.matrix)
        limit = coverage.quantification_limits.get(matrix)
        is_unquantified = limit is not None and reading.value < limit and reading.censor not in (">", "≥")
        if reading.censor or is_unquantified:
            # A bound is not evaluated, yet what comes with it is stored.
            check_variables(measured.variables, estimate.variables())
        else:
            require_within(coverage.scope, matrix, reading.value, estimate.unit)
        language = measured.language or self.actor.lab.language
        result = Result(reading.value, reading.censor, matrix, measured.replicates, measured.variables)
        wording = coverage.wording(language)
        stated = (
            state_unquantified(limit, wording) if limit and is_unquantified else state(estimate.rule, result, wording)
        )
        notices = [*notices, *(stated.evaluation.warnings if stated.evaluation else ())]
        if old:  # only now, so that a refused correction does not block a later one
            self._superseded.add(old.pk)
        return Statement(
            lab_id=self.actor.lab.pk,
            created_at=self.now,
            created_by=self.actor.name,
            procedure=measured.procedure,
            instrument=measured.instrument,
            release_id=basis.release_id,
            estimate=estimate,
            supersedes_id=measured.supersedes,
            reason=measured.reason,
            sample=measured.sample,
            operator=measured.operator or (self.actor.name if self.actor.person else ""),
            measured_at=moment.at,
            date_only=moment.date_only,
            value=reading.value,
            censor=reading.censor,
            matrix=matrix,
            replicates=measured.replicates,
            variables={name: str(value) for name, value in measured.variables.items()} or None,
            language=language,
            text=stated.text,
            text_relative=stated.text_relative or "",
            line=stated.line,
            note=stated.note,
            warnings=[{"code": each.code, "message": each.message.text(language)} for each in notices] or None,
            **_figures(stated.evaluation, reading.value),
        )

    def _gate(self, measured: Measurement) -> Gate:
        procedure, instrument = measured.procedure, measured.instrument
        # A result from an instrument that has since been retired can still be corrected.
        if measured.supersedes is None and instrument not in self._gates.ledger.instruments(procedure):
            raise not_in_service(instrument)
        require_own(self.actor, instrument, "instrument")
        return self._gates.of(procedure, instrument)

    def _reading(self, measured: Measurement, unit: str) -> Reading:
        require_unit(measured.unit, unit)
        if isinstance(measured.value, Reading):
            return measured.value
        with about("value"):
            return parse_reading(measured.value, unit=unit)

    def _corrected(self, measured: Measurement) -> Statement | None:
        if measured.supersedes is None:
            if measured.reason:
                raise Invalid(
                    Message("A reason goes with a correction: name the statement it supersedes."), field="reason"
                )
            return None
        require_reason(measured.reason)
        old = Statement.objects.visible_to(self.actor).filter(pk=measured.supersedes).first()
        if old is None:
            raise Invalid(Message("This lab has no such record."), field="supersedes")
        if old.superseded_by or old.pk in self._superseded:
            raise Invalid(Message("This statement has already been superseded."), field="supersedes")
        return old


def seal_and_insert(statements: list[Statement]) -> None:
    """The caller logs them."""
    for statement in statements:
        statement.hash = statement.computed_hash()
        # Spares a query per row when the answer says that nothing supersedes it.
        Statement.correction.related.set_cached_value(statement, None)
    if len(statements) <= _FEW:
        insert(*statements)
    else:
        Statement.objects.bulk_create(statements, batch_size=1000)


def _store(actor: Actor, statements: list[Statement]) -> list[Statement]:
    seal_and_insert(statements)
    reasons = "\n".join(dict.fromkeys(each.reason for each in statements if each.reason))
    log_batch(actor, AuditEntry.Action.ISSUED, statements, [each.hash for each in statements], reasons)
    return statements


def draft_statement(*, actor: Actor, measurement: Measurement) -> Statement:
    return Drafting(actor, [measurement]).draft(measurement)


def _kept_gates(actor: Actor, procedure: Procedure) -> Gates:
    """They answer for any moment. Only what is overdue depends on the day."""
    require_own(actor, procedure, "procedure")
    lab = kept(actor.lab, Lab, lambda: fresh(actor, actor.lab))

    def read() -> Gates:
        return Gates(lab, set(_PROCEDURES.grouped([procedure.pk])[procedure.pk]), since=None)

    return kept(lab, (Gates, procedure.pk, lab.today()), read)


def _draft_in_turn(actor: Actor, measurement: Measurement) -> Statement:
    # A correction can name an instrument that the gates do not know.
    gates = None if measurement.supersedes else _kept_gates(actor, measurement.procedure)
    return Drafting(actor, [measurement], gates).draft(measurement)


def draft_as_read(actor: Actor, read: Callable[[Codes], Measurement]) -> Statement:
    """For a measurement that names its procedure and instrument by their codes. Call it in a turn, before any write."""
    return _draft_in_turn(actor, read(kept(actor.lab, Codes, lambda: Codes(system_actor(actor.lab)))))


def issue_statement(*, actor: Actor, measurement: Measurement) -> Statement:
    with writing(actor, Permission.RECORD):
        return _store(actor, [_draft_in_turn(actor, measurement)])[0]


def issue_as_read(*, actor: Actor, read: Callable[[Codes], Measurement]) -> Statement:
    with writing(actor, Permission.RECORD):
        return _store(actor, [draft_as_read(actor, read)])[0]


def draft_each(*, actor: Actor, rows: Mapping[int, Measurement | Refusal]) -> dict[int, Statement | Refusal]:
    """`rows` are keyed by the number that an error should name. One that could not be read comes as its refusal."""
    check_batch_size(rows)
    outcomes: dict[int, Statement | Refusal] = {}
    drafting = Drafting(actor, [each for each in rows.values() if isinstance(each, Measurement)])
    deadline = time.monotonic() + MAX_BATCH_SECONDS
    for row, measured in rows.items():
        if time.monotonic() > deadline:
            raise TooLarge(Message("This batch takes too long to compute. Send it in smaller parts."))
        outcomes[row] = measured if isinstance(measured, Refusal) else or_refusal(drafting.draft, measured)
    return outcomes


def draft_statements(*, actor: Actor, rows: Mapping[int, Measurement | Refusal]) -> list[Statement]:
    """Every row, or else one refusal with the faults of all."""
    refusals, statements = RowRefusals(), []
    for row, outcome in draft_each(actor=actor, rows=rows).items():
        if isinstance(outcome, Refusal):
            refusals.add(row, outcome)
        else:
            statements.append(outcome)
    refusals.raise_any()
    return statements


def issue_statements(*, actor: Actor, rows: Mapping[int, Measurement | Refusal]) -> list[Statement]:
    with writing(actor, Permission.RECORD):
        return _store(actor, draft_statements(actor=actor, rows=rows))


def issue_each(*, actor: Actor, rows: Mapping[int, Measurement | Refusal]) -> dict[int, Statement | Refusal]:
    """Stores the good rows together, and gives each of the others its refusal."""
    with writing(actor, Permission.RECORD):
        outcomes = draft_each(actor=actor, rows=rows)
        if good := [each for each in outcomes.values() if isinstance(each, Statement)]:
            _store(actor, good)
        return outcomes
