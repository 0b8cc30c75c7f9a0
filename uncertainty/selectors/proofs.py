"""The records that can answer a criterion of a validation, and what each shows."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from common.errors import Refusal
from common.messages import Joined, Message
from interlab.models import StudyLevel
from methods.calc.scope import Span
from methods.calc.series import mean
from methods.models import ControlPeriod, Experiment
from uncertainty.calc.validation import Criterion
from uncertainty.estimate_presenters import levels_across
from uncertainty.models import Validation
from uncertainty.selectors.estimates import current_estimates, is_outdated
from uncertainty.selectors.own_data import Candidate, Holdings

MOST_VALUES = 200


@dataclass(frozen=True)
class Proof(Candidate):
    """`holds` is the record's own test. `figure` goes against the requirement's limit."""

    label: Any
    holds: bool = True
    figure: Decimal | None = None
    # Named groups of results, where the report has no other way to them.
    values: Sequence[tuple[str, Sequence[Decimal]]] = ()


def _percent(part: Decimal, whole: Decimal) -> Decimal | None:
    return abs(100 * part / whole) if whole else None


def _results_of(record: ControlPeriod | StudyLevel) -> list[tuple[str, list[Decimal]]]:
    if isinstance(record, StudyLevel):
        return list(record.cells.items())[:MOST_VALUES]
    return [
        (record.chart.code, list(record.values.filter(voided_at=None).values_list("value", flat=True)[:MOST_VALUES]))
    ]


class Proofs:
    """Only records of that matrix, and at a level within that range, are offered."""

    def __init__(self, validation: Validation, criterion: Criterion, span: Span) -> None:
        self.procedure, self.measurand = validation.procedure, validation.measurand
        self.criterion, self.span = criterion, span
        self.holdings = Holdings(self.procedure, self.measurand)

    def all(self) -> list[Proof]:
        found = [*self._experiments(), *self._checks()]
        for kind, more in (("spread", self._spreads), ("round", self._rounds), ("estimate", self._estimate)):
            found += more() if kind in self.criterion.accepts else ()
        return [each for each in found if each.figure is not None or not self.criterion.figure or not each.holds]

    def _fits(self, matrix: str, level: Decimal | None = None) -> bool:
        in_range = level is None or self.span.low <= level <= self.span.high
        return in_range and self.criterion.reaches(Span(matrix, self.span.low, self.span.high), self.span)

    def _experiments(self) -> Iterator[Proof]:
        kinds = self.criterion.accepts
        for each in self.procedure.experiments.filter(measurand=self.measurand, kind__in=kinds, voided_at=None):
            if self._fits(each.matrix) and self._is_at_a_level_in_range(each):
                yield Proof(each, Joined(", ", str(each), each.measured_on), *self._shown_by(each))

    def _is_at_a_level_in_range(self, experiment: Experiment) -> bool:
        results = experiment.inputs.get("spiked") or experiment.inputs.get("reference")
        if self.criterion.name != "trueness" or not results:
            return True
        return self.span.low <= mean([Decimal(each) for each in results]) <= self.span.high

    def _shown_by(self, experiment: Experiment) -> tuple[bool, Decimal | None]:
        figure = experiment.figure
        match self.criterion.name:
            case "trueness":
                # A bias may be significant and still small enough.
                return True, figure("bias_percent")
            case "decision_limit":
                return experiment.passed is not False, figure("decision_limit") or figure("cc_alpha")
            case "quantification_limit":
                limit = figure("quantification_limit")
                return experiment.passed is not False and not (limit and limit >= self.span.high), limit
            case "calibration":
                low, high = figure("low"), figure("high")
                spans = low is not None and high is not None and low <= self.span.low and self.span.high <= high
                return bool(experiment.passed) and spans, None
            case "blanks":
                return bool(experiment.passed and figure("blank_count")), None
        return bool(experiment.passed), None

    def _checks(self) -> Iterator[Proof]:
        checks = self.procedure.verifications.filter(
            measurand=self.measurand, kind__in=self.criterion.accepts, counts=True, voided_at=None
        )
        for check in checks.select_related("instrument"):
            level = mean(check.results)
            if check.reference is None:
                figure = _percent(Decimal(check.figures["s"]), level)
            else:
                level, figure = check.reference, _percent(level - check.reference, check.reference)
            if self._fits(check.matrix, level):
                day = check.measured_at.astimezone(self.procedure.lab.zone).date()
                yield Proof(check, Joined(", ", str(check), check.instrument.code, day), check.passed, figure)

    def _spreads(self) -> Iterator[Proof]:
        for offer in self.holdings.spreads:
            record, spread = offer.record, offer.figures
            is_period = isinstance(record, ControlPeriod)
            # A study names no matrix.
            if self._fits(record.chart.matrix if is_period else self.span.matrix, spread.level):
                yield Proof(record, offer.label, True, _percent(spread.s, spread.level), _results_of(record))

    def _rounds(self) -> Iterator[Proof]:
        for offer in self.holdings.rounds:
            test = offer.record
            if self._fits(test.matrix, test.assigned):
                yield Proof(test, offer.label, test.passed, _percent(test.value - test.assigned, test.assigned))

    def _estimate(self) -> Iterator[Proof]:
        estimate = current_estimates(self.procedure).get(self.measurand)
        if estimate is None or is_outdated(estimate):
            return
        try:
            levels = [each for each in levels_across(self.span.low, self.span.high, 4) if each]
            # In °C there is none, which must not pass for 0 %.
            worst = max(filter(None, (estimate.typical(each, self.span.matrix).U_rel for each in levels)), default=None)
        except Refusal:
            return
        label = Message("%(name)s: the largest relative U in the range", name=str(estimate))
        yield Proof(estimate, label, True, worst)
