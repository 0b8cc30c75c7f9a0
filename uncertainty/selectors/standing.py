"""The records behind standing, read with a fixed number of queries however many procedures there are."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from datetime import datetime
from functools import cached_property
from typing import Any

from common.clock import start_of
from interlab.models import ProficiencyTest
from labs.models import InstrumentEvent, Lab
from methods.models import PrecisionStatement, Procedure, ProcedureChange, Verification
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


class Ledger:
    def __init__(self, lab: Lab, procedures: Iterable[Procedure]) -> None:
        self.lab = lab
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
    def ended_precision(self) -> dict[int, Any]:
        ended = PrecisionStatement.objects.filter(lab=self.lab).exclude(ended_at=None)
        return {row.id: row for row in _rows(ended, "ended_at", "measurand_id")}

    def _flaws(self, release: Release) -> Iterator[Hold]:
        terms = release.terms
        for row in filter(None, map(self.ended_precision.get, terms["precision"])):
            yield Hold("precision_corrected", row, row.ended_at)
        for code, name, rows in (("check_voided", "checks", self.checks), ("test_voided", "tests", self.tests)):
            for row in rows[release.procedure_id]:
                if row.voided_at and row.id in terms[name]:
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
