"""Estimates side by side, and held against what the lab has measured since."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

from common.errors import Refusal
from interlab.models import ProficiencyTest
from methods.models import ControlPeriod, Measurand, Procedure
from uncertainty.calc.evaluation import Result
from uncertainty.calc.own_data import redone
from uncertainty.calc.reproducibility import Reproducibility
from uncertainty.models import Estimate, Release
from uncertainty.selectors.estimates import copied_from, source_records
from uncertainty.selectors.own_data import Holdings, period_offer, round_offer

FROM_OWN_DATA = (Estimate.Kind.NORDTEST, Estimate.Kind.REFERENCES, Estimate.Kind.RECOVERY)
# A released estimate that newer data would move by more than this asks for a review.
REVIEW_FROM = Decimal("0.25")
# Enough to know s, and few enough that an old good year does not hide a bad month.
RECENT_VALUES = 100
FEWEST_VALUES = 10


def released_ids(procedure: Procedure) -> set[int]:
    in_force = procedure.releases.exclude(valid_from=None).filter(superseded_at=None, withdrawn_at=None)
    return {pk for release in in_force for pk in release.scopes()}


def from_R_today(procedure: Procedure, measurand: Measurand) -> Estimate | None:
    """Unsaved: what the method's R gives, as the yardstick for every other approach."""
    if not measurand.current_precision():
        return None
    rule = Reproducibility(measurand.precision(), measurand.unit, procedure.lab.k)
    fields = {
        "approach": Estimate.Kind.REPRODUCIBILITY,
        "definition": rule.to_json(),
        "rounding": procedure.lab.rounding,
    }
    return Estimate(procedure=procedure, measurand=measurand, **fields, **copied_from(measurand))


def candidates(procedure: Procedure, measurand: Measurand, keep: set[int]) -> list[Estimate]:
    """The latest of each approach, those in `keep`, and R."""
    estimates = list(procedure.estimates.filter(measurand=measurand).order_by("id"))
    latest = {each.approach: each for each in estimates}
    shown = [each for each in estimates if each.pk in keep or latest[each.approach] == each]
    yardstick = None if Estimate.Kind.REPRODUCIBILITY in latest else from_R_today(procedure, measurand)
    return [*filter(None, [yardstick]), *shown]


def hits(estimate: Estimate, tests: Sequence[ProficiencyTest]) -> tuple[int, int]:
    """In how many rounds the assigned value lay within the interval that would have been stated, and of how many."""
    within = []
    for test in tests:
        try:
            stated = estimate.typical(test.value, test.matrix)
        except Refusal:
            continue
        within.append(stated.value - stated.minus <= test.assigned <= stated.value + stated.plus)
    return sum(within), len(within)


@dataclass(frozen=True)
class Drift:
    estimate: Estimate
    change: Decimal  # of U, as a fraction; where in the range it is largest


def _present_spreads(estimate: Estimate) -> list[Any]:
    """Each chart behind the estimate speaks through its latest values; a study stays as it was."""
    rule: Any = estimate.rule
    spreads = {}
    for record, old in zip(source_records(estimate), rule.inputs.spreads, strict=False):
        if isinstance(record, ControlPeriod):
            offers = (period_offer(each, "", RECENT_VALUES) for each in record.chart.periods.order_by("-number"))
            offer = next((each for each in offers if each and each.figures.n >= FEWEST_VALUES), None)
            spreads[record.chart] = offer.figures if offer else old
        else:
            spreads[record] = old
    return list(spreads.values())


def _present_rounds(estimate: Estimate) -> list[Any]:
    """The rounds that it used, and all that came after it."""
    rule: Any = estimate.rule
    rounds = rule.inputs.rounds
    if not rounds:
        return []
    newer = [
        each for each in Holdings(estimate.procedure, estimate.measurand).tests if each.created_at > estimate.created_at
    ]
    usual = sum(each.u_assigned for each in rounds) / len(rounds)
    figures = (round_offer(test).figures for test in newer if rule.frame.validity.holds_for(test.matrix))
    return [*rounds, *(each if each.u_assigned is not None else replace(each, u_assigned=usual) for each in figures)]


def drift_of(estimate: Estimate) -> Drift | None:
    if not estimate.sources:
        return None
    rule: Any = estimate.rule
    validity, spreads = rule.frame.validity, _present_spreads(estimate)
    try:
        try:
            today = redone(rule, spreads, _present_rounds(estimate))
        except Refusal:
            # The charts no longer agree well enough to be pooled, so the worst one speaks.
            today = redone(rule, [max(spreads, key=lambda each: each.s)], _present_rounds(estimate))
        levels = [Result(each) for each in (validity.low, validity.high) if each]
        return Drift(estimate, max((today.evaluate(each).U / rule.evaluate(each).U - 1 for each in levels), key=abs))
    except Refusal:
        return None


def to_review(releases: Sequence[Release]) -> Iterator[Drift]:
    estimates = Estimate.objects.filter(pk__in=[pk for each in releases for pk in each.scopes()])
    own = estimates.filter(approach__in=FROM_OWN_DATA)
    drifts = filter(None, map(drift_of, own.select_related("procedure__lab", "measurand")))
    return (each for each in drifts if abs(each.change) > REVIEW_FROM)
