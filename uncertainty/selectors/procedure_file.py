"""What is on record for one procedure today, read once."""

from datetime import UTC, datetime
from functools import cached_property
from typing import Any

from django.db.models import Prefetch

from common import clock
from interlab.models import ProficiencyTest
from interlab.selectors.proficiency import counted
from labs.models import Instrument, InstrumentEvent
from methods.calc.scope import is_within
from methods.models import Measurand, Procedure, ScopeEntry, Verification
from uncertainty.calc.trueness_evidence import shows_trueness
from uncertainty.models import Estimate, Finding
from uncertainty.selectors.estimates import current_estimates, is_outdated
from uncertainty.selectors.standing import Ledger
from uncertainty.selectors.validation import Progress, source_of

NEVER = datetime.min.replace(tzinfo=UTC)


class ProcedureFile:
    def __init__(self, procedure: Procedure) -> None:
        scope = Prefetch("scope", ScopeEntry.objects.select_related("measurand__method"))
        self.procedure = (
            Procedure.objects.select_related("method", "lab")
            .prefetch_related(scope, "scope__measurand__precision_statements", "control_plan")
            .get(pk=procedure.pk)
        )
        self.lab = self.procedure.lab
        self.ledger = Ledger(self.lab, [self.procedure], since=clock.now())
        self.instruments: list[Instrument] = self.ledger.instruments(self.procedure)
        self.measurands = self.procedure.measurands()
        self.siblings = bool(self.procedure.siblings_reason.strip()) and len(self.measurands) > 1
        plans = self.procedure.validations.filter(measurand__in=self.measurands).select_related("measurand")
        self.validations = {each.measurand: Progress(each) for each in plans}
        self.is_yes_no = any(each.is_yes_no for each in plans)
        self.estimates = dict.fromkeys(self.measurands) if self.is_yes_no else current_estimates(self.procedure)
        checks = self.procedure.verifications.filter(voided_at=None, counts=True).order_by("measured_at", "id")
        self.checks = list(checks.select_related("instrument", "reference_material"))
        self.tests = counted(self.procedure.proficiencytests.all())
        self._share_measurands([*self.checks, *self.tests, *filter(None, self.estimates.values())])

    def _share_measurands(self, records: list[Any]) -> None:
        """Or each record would read the method's r and R again. Some can be of an earlier edition."""
        known = {each.pk: each for each in self.measurands}
        if others := {each.measurand_id for each in records} - set(known):
            known |= Measurand.objects.in_bulk(others)
        for record in records:
            record.procedure, record.measurand = self.procedure, known[record.measurand_id]

    @cached_property
    def outdated(self) -> list[Estimate]:
        return [each for each in self.estimates.values() if each and is_outdated(each)]

    def _latest_check(self, kind: str, instrument: Instrument, measurand: Measurand) -> Verification | None:
        wanted = (kind, instrument.pk, measurand.pk)
        return next((c for c in reversed(self.checks) if (c.kind, c.instrument_id, c.measurand_id) == wanted), None)

    def _shows_trueness(self, measurand: Measurand) -> tuple[list[Any], ProficiencyTest | None]:
        """The evidence, or else the last round that stands in its way. It may be from an earlier edition."""
        oldest = clock.months_later(self.lab.today(), -self.lab.trueness_months)
        tests = [each for each in self.tests if each.measurand.name == measurand.name and each.measured_on >= oldest]
        scope = self.procedure.scope_of(measurand.pk)
        checks = [
            check
            for check in self.checks
            if check.reference_material
            and check.reference_material.certificate
            and check.measurand.name == measurand.name
            and check.measured_at.astimezone(self.lab.zone).date() >= oldest
            and is_within(scope, check.matrix, check.reference)
        ]
        return shows_trueness(
            tests,
            checks,
            passes=lambda each: each.passes_today(),
            is_answered=lambda each: bool(each.corrective_action and each.corrective_action.signature_id),
        )

    @cached_property
    def findings(self) -> list[Finding]:
        return [finding for each in self.validations.values() for finding in each.findings]

    @cached_property
    def proofs(self) -> list[Any]:
        """The records behind the findings."""
        return list(filter(None, map(source_of, self.findings)))

    def _last_change(self, instrument: Instrument) -> datetime:
        major = [row for row in self.ledger.events[instrument.pk] if row.kind in InstrumentEvent.MAJOR]
        return max((row.at for row in (*major, *self.ledger.changes[self.procedure.pk])), default=NEVER)
