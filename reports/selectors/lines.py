"""One line of a report: a result in the report's language, with its limit and the decision."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from common.errors import Refusal
from common.formatting import decimal_mark, format_number
from common.messages import Message
from common.numbers import Reading, parse_reading
from common.units import same_unit, unit_suffix
from methods.calc.precision import Precision, limit_function, matrix_key
from reports.calc.conformity import Decision, Judgement, Requirement, Tested, judge, judge_rating, judge_stated
from reports.calc.gauge import gauge_figures
from reports.calc.verdicts import explanation
from reports.models import Limit, OtherResult, Sample
from uncertainty.calc.wording import Stated
from uncertainty.models import Statement
from uncertainty.selectors.restating import restate

_MARKS = {
    OtherResult.Kind.RATING: Message("A rating, for which no uncertainty is given."),
    OtherResult.Kind.OUTSIDE_SCOPE: Message("Outside the lab's released scope. No uncertainty is given."),
}


@dataclass
class Line:
    """`value` and `interval` are as printed. A limit that does not fit the result is kept, but not applied."""

    record: Statement | OtherResult
    measurand: str
    method: str
    unit: str
    value: str
    text: str
    notes: list[Message | str]
    stated: Stated | None = None
    reading: Reading | None = None
    limit: Limit | None = None
    misfit: Message | None = None
    decision: Decision | None = None
    judgement: Judgement | None = None
    remarks: list[Message] = field(default_factory=list)

    def decide(self, judgement: Judgement) -> None:
        self.judgement, self.decision = judgement, judgement.decision
        self.remarks = [*filter(None, [explanation(judgement)]), *(each.message for each in judgement.warnings)]

    @property
    def all_remarks(self) -> list[Message]:
        """For the lab's own eyes: a report is not issued while a limit does not fit."""
        return [*filter(None, [self.misfit]), *self.remarks]

    def gauge(self) -> dict[str, Any] | None:
        evaluation = self.stated and self.stated.evaluation
        sides = (evaluation.minus, evaluation.plus) if evaluation else ()
        return gauge_figures(self.judgement, *sides) if self.judgement else None


def limits_of(sample: Sample) -> list[Limit]:
    specification = sample.specification
    return list(specification.limits.select_related("procedure", "measurand")) if specification else []


def _R_at_limits(
    precision: Sequence[Precision], requirement: Requirement, matrix: str, variables: Any
) -> Callable[[Decimal], Decimal] | None:
    """None, unless R is known at each limit."""
    R = limit_function(precision, "R", matrix=matrix, variables=variables, unit="")
    try:
        return {limit: R(limit) for _, limit in requirement.sides}.__getitem__
    except Refusal:
        return None


def _u_near(statement: Statement, bound: Decimal) -> Decimal | None:
    """At the bound, or at the nearest end of the released range."""
    spans = statement.release.scopes()[statement.estimate_id]
    levels = (min(max(bound, s.low), s.high) for s in spans if matrix_key(s.matrix) == matrix_key(statement.matrix))
    try:
        return statement.estimate.typical(min(levels, key=lambda level: abs(level - bound)), statement.matrix).u
    except Refusal:
        return None


def _fits(line: Line, limit: Limit | None) -> bool:
    line.limit = limit
    if limit and not limit.accepted and line.reading and not same_unit(limit.unit, line.unit):
        line.misfit = Message(
            "The limit is in “%(limit)s”, but the result in “%(unit)s”. Messwerk does not convert.",
            limit=limit.unit,
            unit=line.unit,
        )
    elif limit and not limit.accepted and not line.reading:
        line.misfit = Message("The limit is a figure, but the result is a rating.")
    elif limit and limit.accepted and line.stated:
        line.misfit = Message("The specification lists ratings, but the result is a figure.")
    return bool(limit and not line.misfit)


def _shown(reading: Reading, language: str) -> str:
    return f"{reading.censor} {format_number(reading.value, language)}".strip()


def statement_line(statement: Statement, limits: Sequence[Limit], language: str) -> Line:
    estimate, stated = statement.estimate, restate(statement, language)
    if stated.printed:
        reading = Reading(stated.printed.value)
    else:
        reading = parse_reading(stated.text.removesuffix(unit_suffix(estimate.unit)), mark=decimal_mark(language))
    name, value = estimate.wording(language).measurand, _shown(reading, language)
    line = Line(statement, name, estimate.standard, estimate.unit, value, stated.text, [stated.note], stated, reading)
    own = [each for each in limits if each.procedure_id == statement.procedure_id]
    # The measurand may have been renamed since its release, or belong to another edition.
    same = [each for each in own if each.measurand_id == estimate.measurand_id]
    limit = next(iter(same or [each for each in own if each.is_for(estimate.name)]), None)
    if _fits(line, limit) and limit:
        requirement, R_at = limit.requirement, None
        if requirement.needs_R:
            # An estimate from R holds the R that was released.
            precision = getattr(estimate.rule, "precision", None) or estimate.measurand.precision()
            R_at = _R_at_limits(precision, requirement, statement.matrix, statement.result.variables)
        if stated.evaluation:
            line.decide(judge_stated(stated, requirement, R_at))
        else:
            line.decide(
                judge(Tested(reading.value, _u_near(statement, reading.value), reading.censor), requirement, R_at=R_at)
            )
    return line


def _marks(result: OtherResult) -> list[Message | str]:
    if result.kind == OtherResult.Kind.SUBCONTRACTED:
        return [Message("Subcontracted to %(lab)s, and reported as received from there.", lab=result.subcontractor)]
    is_unreleased_rating = result.kind == OtherResult.Kind.RATING and not result.claims_release
    kinds = [result.kind, *([OtherResult.Kind.OUTSIDE_SCOPE] if is_unreleased_rating else [])]
    return [_MARKS[OtherResult.Kind(kind)] for kind in kinds]


def other_line(result: OtherResult, limits: Sequence[Limit], language: str) -> Line:
    reading = result.reading
    value = _shown(reading, language) if reading else result.value
    # A subcontractor's result stands in for the lab's own, so it is found by the measurand alone.
    named = [
        each for each in limits if each.is_for(result.measurand) and result.procedure_id in (None, each.procedure_id)
    ]
    limit = next(iter(named), None)
    known = result.procedure and result.procedure.method.measurands.filter(name=result.measurand).first()
    name = known.name_in(language) if known else result.measurand
    text = value + unit_suffix(result.unit)
    line = Line(result, name, result.method, result.unit, value, text, _marks(result), reading=reading)
    if len(named) > 1:
        line.limit = limit
        line.misfit = Message("Several limits have this name. Void the result, and enter it with its procedure.")
    elif _fits(line, limit) and limit:
        if limit.accepted:
            line.decision = judge_rating(result.value, limit.accepted)
        elif reading:
            # Outside the released scope, or in another lab's hands, neither u nor R is known to hold.
            line.decide(judge(Tested(reading.value, None, reading.censor), limit.requirement))
    return line


def lines_of(sample: Sample, statements: Any, others: Any, language: str, limits: Sequence[Limit]) -> list[Line]:
    """In the order of the specification, and then as entered."""
    stated = statements.order_by("id").prefetch_related("procedure", "estimate", "release", "correction")
    lines = [
        *(statement_line(each, limits, language) for each in stated),
        *(other_line(each, limits, language) for each in others.select_related("procedure__method", "instrument")),
    ]
    places = {limit: place for place, limit in enumerate(limits)}
    return sorted(lines, key=lambda line: places[line.limit] if line.limit else len(places))


def untested_limits(limits: Sequence[Limit], lines: Sequence[Line]) -> list[Limit]:
    """Those that no line has a result for."""
    tested = {line.limit for line in lines}
    return [limit for limit in limits if limit not in tested]
