"""The records behind standing, read with a fixed number of queries however many procedures there are."""

from collections.abc import Callable, Iterable, Iterator
from datetime import datetime
from decimal import Decimal
from functools import cached_property
from operator import attrgetter
from typing import Any

from django.db.models import OuterRef, Q, Subquery

from common.clock import start_of
from common.queries import Given, Lookup
from interlab.models import ProficiencyTest
from labs.models import Instrument, InstrumentEvent, Lab
from methods.calc.precision import matrix_key
from methods.calc.scope import Span
from methods.models import (
    ControlChart,
    ControlPeriod,
    ControlValue,
    PrecisionStatement,
    Procedure,
    ProcedureChange,
    Verification,
)
from methods.selectors.control import last_of
from uncertainty.calc.standing import Check, History, Hold, Term, Timeline
from uncertainty.calc.validation import CRITERIA
from uncertainty.models import Finding, Release

_ACTION = (
    "corrective_action_id",
    "corrective_action__signature__created_at",
    "corrective_action__continuation__created_at",
)
RELEASES = Lookup(Release.objects.exclude(valid_from=None), "procedure_id", deferred=["snapshot"])
_INSTRUMENTS = Lookup(Instrument.objects.filter(in_service=True), "procedures")
EVENTS = Lookup(InstrumentEvent.objects.filter(voided_at=None), "instrument_id", "kind", "at", "next_due")
_CHANGES = Lookup(ProcedureChange.objects.filter(voided_at=None), "procedure_id", "kind", "at")
CHECKS = Lookup(
    Verification.objects.filter(counts=True),
    "procedure_id",
    *("instrument_id", "measurand_id", "measurand__name", "kind", "measured_at", "passed", "signature_id"),
    *("voided_at", "reference_material_id", "reference_material__name", "reference_material__expires_on"),
)
TESTS = Lookup(
    ProficiencyTest.objects.all(),
    "procedure_id",
    *("provider", "round", "measured_on", "reported_on", "passed", "voided_at", *_ACTION),
)
_PRECISION = Lookup(PrecisionStatement.objects.all(), "measurand_id", "matrix", "low", "high", "created_at", "ended_at")
_FINDINGS = Lookup(
    Finding.objects.all(),
    "validation__procedure_id",
    *("validation__measurand_id", "criterion", "matrix", "low", "high", "verdict"),
    *("created_at", "voided_at", "experiment__voided_at"),
)
_LOT = ControlPeriod.objects.filter(chart=OuterRef("pk")).order_by("-number").values("reference_material")[:1]
_CHARTS = Lookup(
    ControlChart.objects.annotate(last_at=last_of("measured_at"), material_id=Subquery(_LOT)),
    "procedure_id",
    *("instrument_id", "code", "interval_days", "created_at", "retired_at", "last_at", "material_id"),
)
_SIGNALS = Lookup(
    ControlValue.objects.filter(out_of_control=True),
    "chart_id",
    *("measured_at", "cleared_at", "may_rerun", "corrective_action_id"),
)
LATE_SIGNALS = _SIGNALS.narrowed(Q(cleared_at=None) | Q(cleared_at__gt=Given("since")))


def answered_at(row: Any) -> datetime | None:
    """When the row's corrective action was signed off, or work was allowed to continue."""
    return min(filter(None, (getattr(row, name) for name in _ACTION[1:])), default=None)


def _sorted(groups: dict[int, list[Any]], name: str) -> dict[int, list[Any]]:
    for group in groups.values():
        group.sort(key=attrgetter(name))
    return groups


def _takes_over(statement: Any, scope: list[list[str]]) -> bool:
    """A precision statement for a named matrix wins over the general one that a release may rest on."""
    return any(
        matrix_key(matrix) == matrix_key(statement.matrix)
        and (statement.low is None or statement.low < Decimal(high))
        and (statement.high is None or statement.high > Decimal(low))
        for matrix, low, high in scope
    )


def _contradicts(finding: Any, release: Release) -> bool:
    """A miss in a matrix or range that is still to be released says nothing against the release."""
    shown = Span(finding.matrix, finding.low, finding.high)
    return finding.created_at > release.created_at and any(
        CRITERIA[finding.criterion].reaches(shown, Span(matrix, Decimal(low), Decimal(high)))
        for each in release.terms["measurands"]
        if each["measurand"] == finding.validation__measurand_id
        for matrix, low, high in each["scope"]
    )


class Ledger:
    _releases, _events, _checks, _tests, _late_signals = RELEASES, EVENTS, CHECKS, TESTS, LATE_SIGNALS

    def __init__(self, lab: Lab, procedures: Iterable[Procedure], *, since: datetime | None = None) -> None:
        """With `since`, it can be asked only about that moment and later ones, and spares reading old signals."""
        self.lab, self.since = lab, since
        self.procedures = {procedure.pk: procedure for procedure in procedures}
        self._timelines: dict[tuple[int, int], Timeline] = {}
        self._terms: dict[int, list[Term]] = {}

    @cached_property
    def _given(self) -> dict[str, Any]:
        return {}

    @cached_property
    def releases(self) -> dict[int, list[Release]]:
        return _sorted(self._releases.grouped(self.procedures, **self._given), "number")

    @cached_property
    def assigned(self) -> dict[int, list[Instrument]]:
        """The instruments in service, per procedure."""
        return _sorted(_INSTRUMENTS.grouped(self.procedures), "code")

    def instruments(self, procedure: Procedure) -> list[Instrument]:
        return self.assigned[procedure.pk]

    @cached_property
    def events(self) -> dict[int, list[Any]]:
        instruments = {each.pk for assigned in self.assigned.values() for each in assigned}
        instruments.update(
            pk for releases in self.releases.values() for each in releases for pk in each.terms["instruments"]
        )
        return self._events.grouped(instruments)

    @cached_property
    def changes(self) -> dict[int, list[Any]]:
        return _CHANGES.grouped(self.procedures)

    @cached_property
    def checks(self) -> dict[int, list[Any]]:
        return self._checks.grouped(self.procedures, **self._given)

    @cached_property
    def tests(self) -> dict[int, list[Any]]:
        return self._tests.grouped(self.procedures)

    @cached_property
    def charts(self) -> dict[int, list[Any]]:
        return _CHARTS.grouped(self.procedures)

    @cached_property
    def signals(self) -> dict[int, list[Any]]:
        charts = (chart.id for charts in self.charts.values() for chart in charts)
        return self._late_signals.grouped(charts, since=self.since) if self.since else _SIGNALS.grouped(charts)

    @cached_property
    def precision(self) -> dict[int, list[Any]]:
        releases = (release for each in self.releases.values() for release in each)
        return _PRECISION.grouped({each["measurand"] for release in releases for each in release.terms["measurands"]})

    @cached_property
    def findings(self) -> dict[int, list[Any]]:
        validated = {pk for pk, each in self.releases.items() if any(release.terms["findings"] for release in each)}
        return _FINDINGS.grouped(validated)

    def _validation_flaws(self, release: Release) -> Iterator[Hold]:
        for row in self.findings[release.procedure_id] if release.terms["findings"] else ():
            if row.id in release.terms["findings"]:
                if voided_at := min(filter(None, (row.voided_at, row.experiment__voided_at)), default=None):
                    yield Hold("finding_voided", row, voided_at)
            elif row.verdict == "missed" and not row.voided_at and _contradicts(row, release):
                yield Hold("criterion_missed", row, row.created_at)

    def _flaws(self, release: Release) -> Iterator[Hold]:
        terms = release.terms
        for measurand in terms["measurands"]:
            for row in self.precision[measurand["measurand"]]:
                if row.id in terms["precision"]:
                    if row.ended_at:
                        yield Hold("precision_corrected", row, row.ended_at)
                # Withdrawing it again takes no signature, so that lifts nothing.
                elif not (row.ended_at and row.ended_at <= release.created_at) and _takes_over(row, measurand["scope"]):
                    yield Hold("precision_corrected", row, row.created_at)
        yield from self._validation_flaws(release)
        for row in self.charts[release.procedure_id]:
            if row.retired_at and row.id in terms["charts"]:
                yield Hold("chart_retired", row, row.retired_at)
        for code, name, rows in (("check_voided", "checks", self.checks), ("test_voided", "tests", self.tests)):
            for row in rows[release.procedure_id]:
                if row.voided_at and row.id in (*terms[name], *terms["sources"][name]):
                    yield Hold(code, row, row.voided_at)

    def terms(self, procedure: Procedure) -> list[Term]:
        if procedure.pk not in self._terms:
            self._terms[procedure.pk] = [
                term_of(each.terms, each, each.valid_from, each.withdrawn_at, list(self._flaws(each)))
                for each in self.releases[procedure.pk]
            ]
        return self._terms[procedure.pk]

    def history(self, procedure: Procedure, instrument: int, signed: Callable[[Any], bool] | None = None) -> History:
        """`signed` names checks that count as signed although they are not yet."""
        pk = procedure.pk
        return History(
            interventions=[(row, row.at) for row in self.events[instrument] if row.kind in InstrumentEvent.MAJOR],
            changes=[(row, row.at) for row in self.changes[pk]],
            checks=[
                Check(
                    row,
                    row.kind,
                    row.measurand_id,
                    row.measurand__name,
                    row.measured_at,
                    row.passed,
                    bool(row.signature_id or (signed and signed(row))),
                )
                for row in self.checks[pk]
                if row.instrument_id == instrument and not row.voided_at
            ],
            settled=[
                Hold("proficiency_failed", row, start_of(row.reported_on, self.lab.zone), answered_at(row))
                for row in self.tests[pk]
                if not row.passed and not row.voided_at
            ]
            + [
                Hold("out_of_control", (chart, row), row.measured_at, row.cleared_at)
                for chart in self.charts[pk]
                if chart.instrument_id == instrument
                for row in self.signals[chart.id]
            ],
        )

    def timeline(self, procedure: Procedure, instrument: int) -> Timeline:
        key = (procedure.pk, instrument)
        if key not in self._timelines:
            self._timelines[key] = Timeline(instrument, self.terms(procedure), self.history(procedure, instrument))
        return self._timelines[key]


def term_of(
    terms: dict[str, Any], release: Any, start: Any, withdrawn: datetime | None = None, flaws: Any = ()
) -> Term:
    return Term(
        release=release,
        start=start,
        withdrawn=withdrawn,
        instruments=frozenset(terms["instruments"]),
        measurands=frozenset(each["measurand"] for each in terms["measurands"]),
        names=frozenset(each["name"] for each in terms["measurands"]),
        siblings=terms["siblings"],
        verified_since=datetime.fromisoformat(terms["verified_since"]),
        flaws=flaws,
        yes_no=terms["yes_no"],
    )
