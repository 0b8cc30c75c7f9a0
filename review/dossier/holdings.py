"""The records that belong to a procedure, as far as the actor may see them."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

from django.db.models import Q, QuerySet

from interlab.models import ProficiencyTest, Study, StudyLevel
from labs.actors import Actor
from labs.models import Attachment, CorrectiveAction, Import, Instrument, InstrumentEvent, ReferenceMaterial, Signature
from methods.models import (
    Authorisation,
    ControlChart,
    ControlPeriod,
    ControlValue,
    Experiment,
    Procedure,
    ProcedureChange,
    Verification,
)
from methods.selectors.control import within_days
from review.selectors.studies import studies_behind
from review.selectors.tracing import authorisations_behind
from uncertainty.models import Estimate, Finding, Release, Statement, Validation

ROWS_AT_ONCE = 1000


@dataclass(frozen=True)
class Period:
    """The days on which statements and control values were measured. Either end may be open."""

    since: date | None = None
    until: date | None = None


class Holdings:
    def __init__(self, actor: Actor, procedure: Procedure, period: Period) -> None:
        self.actor, self.procedure, self.period = actor, procedure, period
        self.releases = self._own(Release)
        self.estimates = self._own(Estimate)
        self.verifications = self._own(Verification)
        self.tests = self._own(ProficiencyTest)
        self.experiments = self._own(Experiment)
        self.validations = self._own(Validation)
        self.changes = self._own(ProcedureChange)
        self.charts = self._own(ControlChart)
        self.findings = self._visible(Finding, validation__procedure=procedure)
        self.periods = self._visible(ControlPeriod, chart__procedure=procedure)
        self.actions = self._visible(CorrectiveAction, affected__procedure=procedure)
        verified = Q(pk__in=self.verifications.values("instrument"))
        self.instruments = self._visible(Instrument, verified | Q(pk__in=procedure.instruments.values("pk")))
        self.events = self._visible(InstrumentEvent, instrument__in=self.instruments)
        used = (Q(pk__in=each.values("reference_material")) for each in (self.verifications, self.periods))
        self.materials = self._visible(ReferenceMaterial, Q(*used, _connector=Q.OR))
        self.statements = self._in_period(self._own(Statement))
        self.control_values = self._in_period(self._visible(ControlValue, chart__in=self.charts))

    def _visible(self, model: Any, *conditions: Q, **lookups: Any) -> QuerySet:
        return model.objects.visible_to(self.actor).filter(*conditions, **lookups)

    def _own(self, model: Any) -> QuerySet:
        return self._visible(model, procedure=self.procedure)

    def _in_period(self, records: QuerySet) -> QuerySet:
        return within_days(records, self.period.since, self.period.until, self.actor.lab.zone)

    @cached_property
    def studies(self) -> QuerySet:
        return self._visible(Study, pk__in=studies_behind([self.procedure.pk]))

    @property
    def study_levels(self) -> QuerySet:
        return self._visible(StudyLevel, study__in=self.studies)

    @cached_property
    def signatures(self) -> QuerySet:
        return self._visible(Signature, _about(*self._evidence))

    @cached_property
    def authorisations(self) -> QuerySet:
        behind = {
            each.pk for signature in self.signatures for each in authorisations_behind(signature, [self.procedure])
        }
        return self._visible(Authorisation, pk__in=behind)

    @property
    def _evidence(self) -> list[QuerySet]:
        return [
            *(self._visible(Procedure, pk=self.procedure.pk), self.releases, self.verifications, self.tests),
            *(self.experiments, self.findings, self.changes, self.charts, self.control_values, self.actions),
            *(self.events, self.materials, self.studies),
        ]

    @property
    def attachments(self) -> QuerySet:
        """With the releases' reports, and the files from which control values and studies were imported."""
        origins = (Q(pk__in=each.values("origin")) for each in (self.control_values, self.studies))
        imports = self._visible(Import, Q(*origins, _connector=Q.OR))
        return self._visible(Attachment, _about(*self._evidence, self.authorisations, imports))

    def statement_rows(self, lookups: list[str]) -> Iterator[list[tuple]]:
        return self._in_pieces(self._own(Statement), lookups)

    def control_rows(self, lookups: list[str]) -> Iterator[list[tuple]]:
        for chart in self.charts:
            yield from self._in_pieces(self._visible(ControlValue, chart=chart), lookups)

    def _in_pieces(self, records: QuerySet, lookups: list[str]) -> Iterator[list[tuple]]:
        """Oldest first. A query for each piece: under an open cursor, SQLite would not see the job being stopped."""
        ordered = records.order_by("measured_at", "id").values_list("measured_at", "id", *lookups)
        rest = self._in_period(ordered)
        while rows := list(rest[:ROWS_AT_ONCE]):
            yield [row[2:] for row in rows]
            moment, pk = rows[-1][:2]
            later = ordered.filter(measured_at__gte=moment).exclude(measured_at=moment, pk__lte=pk)
            rest = within_days(later, None, self.period.until, self.actor.lab.zone)


def _about(*subjects: QuerySet) -> Q:
    return Q(
        *(Q(kind=each.model._meta.label_lower, record_id__in=each.values("pk")) for each in subjects), _connector=Q.OR
    )
