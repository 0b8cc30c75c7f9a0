"""The statements that a fault touches: back to the last good evidence, and on until the fault was cleared."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from itertools import chain
from typing import Any

from django.db.models import FloatField, Max, OuterRef, Prefetch, Q, QuerySet, Subquery, prefetch_related_objects
from django.db.models.functions import Cast

from common import clock
from common.clock import start_of
from interlab.models import ProficiencyTest
from labs.models import InstrumentEvent, Lab
from labs.models.evidence import pointing_at
from methods.calc.precision import matrix_key
from methods.models import (
    ControlChart,
    ControlValue,
    Experiment,
    PrecisionStatement,
    Procedure,
    ProcedureChange,
    Verification,
)
from methods.services.control.verdicts import answered_at
from uncertainty.calc.standing import holds_under
from uncertainty.models import Finding, ImpactDecision, Release, Statement
from uncertainty.selectors.standing import Ledger

_NONE = Q(pk__in=[])


@dataclass(frozen=True)
class Impact:
    """`good` is the last good evidence, and `since` its time. Without `until`, the fault is not cleared yet."""

    fault: Any
    procedures: list[Procedure]
    touched: Q
    good: Any = None
    since: datetime | None = None
    until: datetime | None = None

    @property
    def statements(self) -> QuerySet:
        statements, when = Statement.objects.all(), Q(measured_at__lt=self.until) if self.until else Q()
        if self.since:
            when &= Q(measured_at__gte=self._first_day) & (Q(measured_at__gte=self.since) | Q(date_only=True))
        if isinstance(self.fault, PrecisionStatement):
            statements = statements.alias(level=Cast("value", FloatField()))
        return statements.filter(when, self.touched, procedure__in=self.procedures)

    @property
    def _first_day(self) -> datetime | None:
        """A statement without a time of day may have been measured at any time of it."""
        zone = self.fault.lab.zone
        return self.since and start_of(self.since.astimezone(zone).date(), zone)

    @cached_property
    def count(self) -> int:
        return self.statements.count()

    @cached_property
    def last_statement(self) -> int:
        return self.statements.aggregate(last=Max("id"))["last"] or 0

    @cached_property
    def decisions(self) -> list[ImpactDecision]:
        return list(ImpactDecision.objects.filter(**pointing_at(self.fault)).select_related("signature"))

    @cached_property
    def is_decided(self) -> bool:
        last = self.decisions[0] if self.decisions else None
        return bool(last and (last.count, last.last_statement) == (self.count, self.last_statement))


def _while_held(
    ledger: Ledger, fault: Any, code: str, procedures: list[Procedure], instruments: Callable[[Any], Any]
) -> Q:
    """Under each release, from the fault until that release's records cleared it."""
    touched = _NONE
    for procedure in procedures:
        for term in ledger.terms(procedure):
            for instrument in instruments(term):
                for hold in holds_under(term, ledger.history(procedure, instrument)):
                    if hold.code == code and hold.cause.id == fault.pk:
                        before_end = Q(measured_at__lt=hold.end) if hold.end else Q()
                        touched |= Q(release=term.release, instrument=instrument) & before_end
    return touched


def _resting_on(evidence: Any, name: str) -> Impact | None:
    releases = [
        each
        for each in Release.objects.filter(procedure=evidence.procedure)
        if evidence.pk in (*each.terms[name], *each.terms["sources"][name])
    ]
    return Impact(evidence, [evidence.procedure], Q(release__in=releases)) if releases else None


class _Interventions:
    """Events and changes of procedure, which hold until standing says otherwise. Its records are read once for all."""

    def __init__(self, lab: Lab, faults: list[Any]) -> None:
        instruments = [each.instrument_id for each in faults if isinstance(each, InstrumentEvent)]
        tables = (Procedure.instruments.through.objects, Verification.objects)
        uses = (
            each.filter(instrument__in=instruments).order_by().values_list("instrument", "procedure") for each in tables
        )
        self._uses = set(chain.from_iterable(each.distinct() for each in uses))
        changed = [each.procedure_id for each in faults if isinstance(each, ProcedureChange)]
        procedures = Procedure.objects.filter(pk__in={*changed, *(pk for _, pk in self._uses)})
        self._ledger = Ledger(lab, procedures, since=clock.now())

    def impact(self, fault: Any) -> Impact:
        known = self._ledger.procedures
        if isinstance(fault, ProcedureChange):
            procedures = [known[fault.procedure_id]]
            touched = _while_held(self._ledger, fault, "procedure_changed", procedures, lambda term: term.instruments)
        else:
            procedures = [each for pk, each in known.items() if (fault.instrument_id, pk) in self._uses]
            touched = _while_held(self._ledger, fault, "intervention", procedures, lambda _term: [fault.instrument_id])
        return Impact(fault, procedures, touched, since=fault.at)


def _intervenes(record: Any) -> bool:
    is_major = isinstance(record, ProcedureChange) or (isinstance(record, InstrumentEvent) and record.suspends)
    return is_major and not record.voided_at


def _of_intervention(record: InstrumentEvent | ProcedureChange) -> Impact | None:
    return _Interventions(record.lab, [record]).impact(record) if _intervenes(record) else None


def _of_check(check: Verification) -> Impact | None:
    if check.voided_at or not check.suspends:
        return _resting_on(check, "checks") if check.voided_at else None
    # By name, as standing does: each edition has measurands of its own.
    passed = Verification.objects.filter(
        procedure=check.procedure, instrument=check.instrument, measurand__name=check.measurand.name, kind=check.kind
    ).filter(passed=True, counts=True, voided_at=None)
    good = passed.filter(measured_at__lt=check.measured_at).first()
    cleared = passed.filter(measured_at__gt=check.measured_at).exclude(signature=None).last()
    touched = Q(instrument=check.instrument)
    since, until = (each.measured_at if each else None for each in (good, cleared))
    return Impact(check, [check.procedure], touched, good, since, until)


def _of_test(test: ProficiencyTest) -> Impact | None:
    if test.voided_at or test.passed:
        return _resting_on(test, "tests") if test.voided_at else None
    passed = test.procedure.proficiencytests.filter(measurand__name=test.measurand.name, passed=True, voided_at=None)
    good = passed.filter(measured_on__lt=test.measured_on).order_by("measured_on").last()
    since = start_of(good.measured_on, test.lab.zone) if good else None
    return Impact(test, [test.procedure], Q(), good, since, answered_at(test.corrective_action))


def _quiet(values: QuerySet) -> QuerySet:
    return values.filter(signals="", period__isnull=False)


def first_good(values: QuerySet) -> ControlValue | None:
    """A value that only warns is no good evidence, nor one beyond a warning limit: it may be where the fault began."""
    quiet = _quiet(values).select_related("period")
    # Nearly always, it is one of the first few.
    return next((each for some in (quiet[:3], quiet[3:100]) for each in some if each.is_within_warning_limits), None)


def _of_signal(value: ControlValue, likely: ControlValue | None = None) -> Impact | None:
    """`likely` is the last quiet value before it, if that has been read already."""
    if not value.out_of_control:
        return None
    chart = value.chart
    good = (
        likely
        if likely and likely.is_within_warning_limits
        else first_good(chart.counted().filter(measured_at__lt=value.measured_at))
    )
    since = good.measured_at if good else None
    return Impact(value, [chart.procedure], Q(instrument=chart.instrument_id), good, since, value.cleared_at)


def _of_precision(statement: PrecisionStatement) -> Impact | None:
    if statement.ended_at is None:
        return None
    estimates = list(statement.estimates.select_related("procedure"))
    touched = Q(estimate__in=estimates, expanded_uncertainty__isnull=False)
    if statement.matrix:
        touched &= Q(matrix__in={name for each in estimates for name in _spellings(each, statement.matrix)})
    for lookup, end in zip(("level__gte", "level__lte"), statement.precision.bounds, strict=True):
        if end.is_finite():
            touched &= Q(**{lookup: float(end)})
    return Impact(statement, list(dict.fromkeys(each.procedure for each in estimates)), touched)


def _spellings(estimate: Any, matrix: str) -> Iterator[str]:
    for release in estimate.procedure.releases.all():
        yield from (
            span.matrix
            for span in release.scopes().get(estimate.pk, ())
            if matrix_key(span.matrix) == matrix_key(matrix)
        )


def _of_validation_evidence(record: Finding | Experiment) -> Impact | None:
    if not (record.voided_at and record.locked):
        return None
    voided = {record.pk} if isinstance(record, Finding) else {each.pk for each in record.findings.all()}
    (procedure,) = record.procedures_concerned()
    releases = [each for each in procedure.releases.all() if voided & set(each.terms["findings"])]
    return Impact(record, [procedure], Q(release__in=releases))


# Each kind of fault: how its impact is found, and which of its records may be one.
FAULTS: dict[Any, tuple[Callable[[Any], Impact | None], Q]] = {
    InstrumentEvent: (_of_intervention, Q(kind__in=InstrumentEvent.MAJOR, voided_at=None)),
    ProcedureChange: (_of_intervention, Q(voided_at=None)),
    Verification: (_of_check, Q(passed=False, counts=True, voided_at=None) | Q(locked=True, voided_at__isnull=False)),
    ProficiencyTest: (_of_test, Q(passed=False, voided_at=None) | Q(locked=True, voided_at__isnull=False)),
    Finding: (_of_validation_evidence, Q(locked=True, voided_at__isnull=False)),
    Experiment: (_of_validation_evidence, Q(locked=True, voided_at__isnull=False)),
    ControlValue: (_of_signal, Q(out_of_control=True)),
    PrecisionStatement: (_of_precision, Q(ended_at__isnull=False)),
}
FAULT_MODELS = {model._meta.label_lower: model for model in FAULTS}


def impact_of(record: Any) -> Impact | None:
    return FAULTS[type(record)][0](record)


def _last_quiet_values(signals: list[ControlValue]) -> dict[int, ControlValue | None]:
    before = ControlValue.objects.filter(
        chart=OuterRef("chart"), measured_at__lt=OuterRef("measured_at"), voided_at=None
    )
    asked = ControlValue.objects.filter(pk__in=[each.pk for each in signals]).order_by()
    ids = dict(asked.values_list("pk", Subquery(_quiet(before).values("pk")[:1])))
    values = ControlValue.objects.select_related("period").order_by().in_bulk(set(ids.values()) - {None})
    return {pk: values.get(quiet) for pk, quiet in ids.items()}


def impacts_of(lab: Lab, faults: list[Any]) -> list[Impact]:
    """What `impact_of` gives for each, with fewer queries. Most faults are signals."""
    signals = [each for each in faults if isinstance(each, ControlValue)]
    prefetch_related_objects(signals, Prefetch("chart", ControlChart.objects.select_related("procedure")))
    prefetch_related_objects([each for each in faults if isinstance(each, InstrumentEvent)], "instrument")
    likely, decisions = _last_quiet_values(signals), defaultdict(list)
    for each in ImpactDecision.objects.filter(lab=lab, record_id__in=[each.pk for each in faults]).select_related(
        "signature"
    ):
        decisions[each.kind, each.record_id].append(each)
    interventions, impacts = _Interventions(lab, faults), []
    for fault in faults:
        fault.lab = lab
        if isinstance(fault, ControlValue):
            impact = _of_signal(fault, likely[fault.pk])
        elif _intervenes(fault):
            impact = interventions.impact(fault)
        else:
            impact = impact_of(fault)
        if impact:
            impact.__dict__["decisions"] = decisions[fault._meta.label_lower, fault.pk]
            impacts.append(impact)
    return impacts


def came_to_light(fault: Any) -> datetime:
    return getattr(fault, "ended_at", None) or fault.voided_at or fault.created_at


def latest_faults(lab: Lab, most: int) -> list[Any]:
    found = [
        each
        for model, (_, is_fault) in FAULTS.items()
        for each in model.objects.filter(is_fault, lab=lab).order_by("-id")[:most]
    ]
    return sorted(found, key=came_to_light, reverse=True)[:most]
