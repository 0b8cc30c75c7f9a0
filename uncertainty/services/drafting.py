"""From a measurement to its unsaved statement: the gate, the scope, the figures and the words."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from common import clock
from common.access import Permission
from common.dates import Moment
from common.errors import Invalid, about
from common.messages import Message
from common.numbers import Reading, parse_reading
from common.units import require_unit
from labs.actors import Actor
from labs.models import Instrument
from labs.services.records import require_own, require_reason
from methods.calc.limits import check_variables
from methods.calc.scope import choose_matrix, require_within
from methods.models import Procedure
from methods.services.judging import not_in_service
from uncertainty.calc.evaluation import Evaluation, Result
from uncertainty.calc.wording import is_unquantified, state, state_unquantified
from uncertainty.models import Statement
from uncertainty.selectors.gate import Gate, Gates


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
        result = Result(reading.value, reading.censor, matrix, measured.replicates, measured.variables)
        is_below = limit is not None and is_unquantified(result, limit)
        if reading.censor or is_below:
            # A bound is not evaluated, yet what comes with it is stored.
            check_variables(measured.variables, estimate.variables())
        else:
            require_within(coverage.scope, matrix, reading.value, estimate.unit)
        language = measured.language or self.actor.lab.language
        wording = coverage.wording(language)
        stated = state_unquantified(limit, wording) if limit and is_below else state(estimate.rule, result, wording)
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
