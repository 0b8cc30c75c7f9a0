"""The records behind standing, read with a fixed number of queries however many procedures there are."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from datetime import datetime
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.db.models import OuterRef, Q, Subquery

from common.clock import start_of
from interlab.models import ProficiencyTest
from labs.models import InstrumentEvent, Lab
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
from uncertainty.models import Release

_ACTION = (
    "corrective_action_id",
    "corrective_action__signature__created_at",
    "corrective_action__continuation__created_at",
)


def grouped(rows: Iterable[Any], key: str) -> dict[Any, list[Any]]:
    groups = defaultdict(list)
    for row in rows:
        groups[getattr(row, key)].append(row)
    return groups


def answered_at(row: Any) -> datetime | None:
    """When the row's corrective action was signed off, or work was allowed to continue."""
    return min(filter(None, (getattr(row, name) for name in _ACTION[1:])), default=None)


def _rows(records: Any, *fields: str) -> list[Any]:
    """Named tuples: a model instance costs ten times as much."""
    return list(records.order_by().values_list("id", *fields, named=True))


def _takes_over(statement: Any, scope: list[list[str]]) -> bool:
    """A precision statement for a named matrix wins over the general one that a release may rest on."""
    return any(
        matrix.casefold().split() == statement.matrix.casefold().split()
        and (statement.low is None or statement.low < Decimal(high))
        and (statement.high is None or statement.high > Decimal(low))
        for matrix, low, high in scope
    )


class Ledger:
    def __init__(self, lab: Lab, procedures: Iterable[Procedure], *, since: datetime | None = None) -> None:
        """With `since`, it can be asked only about that moment and later ones, and spares reading old signals."""
        self.lab, self.since = lab, since
        self.procedures = {procedure.pk: procedure for procedure in procedures}
        self._timelines: dict[tuple[int, int], Timeline] = {}
        self._terms: dict[int, list[Term]] = {}

    def of(self, model: Any) -> Any:
        return model.objects.filter(procedure__in=list(self.procedures))

    @cached_property
    def releases(self) -> dict[int, list[Release]]:
        return grouped(self.of(Release).exclude(valid_from=None).order_by("number"), "procedure_id")

    @cached_property
    def assigned(self) -> dict[int, list[Any]]:
        """The instruments in service, per procedure."""
        links = Procedure.instruments.through.objects.filter(
            procedure__in=list(self.procedures), instrument__in_service=True
        )
        return grouped(links.select_related("instrument").order_by("instrument__code"), "procedure_id")

    def instruments(self, procedure: Procedure) -> list[Any]:
        return [link.instrument for link in self.assigned[procedure.pk]]

    @cached_property
    def events(self) -> dict[int, list[Any]]:
        instruments = {link.instrument_id for links in self.assigned.values() for link in links}
        instruments.update(
            pk for releases in self.releases.values() for each in releases for pk in each.terms["instruments"]
        )
        events = InstrumentEvent.objects.filter(instrument__in=instruments, voided_at=None)
        return grouped(_rows(events, "instrument_id", "kind", "at", "next_due"), "instrument_id")

    @cached_property
    def changes(self) -> dict[int, list[Any]]:
        return grouped(
            _rows(self.of(ProcedureChange).filter(voided_at=None), "procedure_id", "kind", "at"), "procedure_id"
        )

    @cached_property
    def checks(self) -> dict[int, list[Any]]:
        fields = (
            *("procedure_id", "instrument_id", "measurand_id", "kind", "measured_at", "passed", "signature_id"),
            "measurand__name",
            *("voided_at", "reference_material_id", "reference_material__name", "reference_material__expires_on"),
        )
        return grouped(_rows(self.of(Verification).filter(counts=True), *fields), "procedure_id")

    @cached_property
    def tests(self) -> dict[int, list[Any]]:
        fields = ("procedure_id", "provider", "round", "measured_on", "reported_on", "passed", "voided_at", *_ACTION)
        return grouped(_rows(self.of(ProficiencyTest), *fields), "procedure_id")

    @cached_property
    def charts(self) -> dict[int, list[Any]]:
        lot = ControlPeriod.objects.filter(chart=OuterRef("pk")).order_by("-number").values("reference_material")[:1]
        charts = self.of(ControlChart).annotate(last_at=last_of("measured_at"), material_id=Subquery(lot))
        fields = ("procedure_id", "instrument_id", "code", "interval_days", "created_at", "retired_at")
        return grouped(_rows(charts, *fields, "last_at", "material_id"), "procedure_id")

    @cached_property
    def signals(self) -> dict[int, list[Any]]:
        charts = [chart.id for charts in self.charts.values() for chart in charts]
        values = ControlValue.objects.filter(chart__in=charts, out_of_control=True)
        if self.since:
            values = values.filter(Q(cleared_at=None) | Q(cleared_at__gt=self.since))
        return grouped(
            _rows(values, "chart_id", "measured_at", "cleared_at", "may_rerun", "corrective_action_id"), "chart_id"
        )

    @cached_property
    def precision(self) -> dict[int, list[Any]]:
        measurands = {m["measurand"] for each in self.releases.values() for r in each for m in r.terms["measurands"]}
        statements = PrecisionStatement.objects.filter(measurand__in=measurands)
        return grouped(
            _rows(statements, "measurand_id", "matrix", "low", "high", "created_at", "ended_at"), "measurand_id"
        )

    def _flaws(self, release: Release) -> Iterator[Hold]:
        terms = release.terms
        for measurand in terms["measurands"]:
            for row in self.precision[measurand["measurand"]]:
                if row.id in terms["precision"] and row.ended_at:
                    yield Hold("precision_corrected", row, row.ended_at)
                elif row.id not in terms["precision"] and not row.ended_at and _takes_over(row, measurand["scope"]):
                    yield Hold("precision_corrected", row, row.created_at)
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
    )
