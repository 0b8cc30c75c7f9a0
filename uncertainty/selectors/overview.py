"""The standing of many procedures at one moment, without reading the years before it."""

from collections.abc import Iterable
from datetime import datetime, timedelta
from functools import cached_property
from typing import Any

from django.db.models import Exists, OuterRef, Q

from common.clock import months_later, start_of
from common.queries import Given
from interlab.models import ParticipationPlan, ProficiencyTest
from labs.models import InstrumentEvent, Lab
from methods.models import Procedure
from methods.selectors.verifications import clearing_checks
from uncertainty.calc.standing import State
from uncertainty.models import Release
from uncertainty.selectors.reasons import InstrumentStanding, standings
from uncertainty.selectors.standing import CHECKS, EVENTS, LATE_SIGNALS, RELEASES, TESTS, Ledger

_MOMENT = Given("moment")
_NEWER_RELEASE = Release.objects.filter(
    procedure=OuterRef("procedure"), number__gt=OuterRef("number"), valid_from__lte=_MOMENT
)
# A major one is never outdone.
_NEWER_EVENT = InstrumentEvent.objects.filter(
    instrument=OuterRef("instrument"), kind=OuterRef("kind"), at__gt=OuterRef("at"), voided_at=None
).exclude(kind__in=InstrumentEvent.MAJOR)
_NEWER_TEST = ProficiencyTest.objects.filter(
    procedure=OuterRef("procedure"), reported_on__gt=OuterRef("reported_on"), voided_at=None
)
# It clears whatever the older check would have cleared, or caused.
_NEWER_CHECK = clearing_checks(_MOMENT)


class _Excerpt(Ledger):
    """Enough for the state at `since` and for the calendar, but not to say when a suspension began or ended."""

    _releases = RELEASES.narrowed(~Exists(_NEWER_RELEASE))
    _events = EVENTS.narrowed(~Exists(_NEWER_EVENT))
    _checks = CHECKS.narrowed(
        Q(voided_at__isnull=False)
        | Q(reference_material__isnull=False, measured_at__gte=Given("trueness_since"))
        | Q(Q(passed=False) | Q(signature__isnull=False), Q(measured_at__lte=_MOMENT), ~Exists(_NEWER_CHECK))
    )
    _late_signals = LATE_SIGNALS.narrowed(Q(measured_at__lte=Given("since")))
    _tests = TESTS.narrowed(
        Q(passed=False)
        | Q(voided_at__isnull=False)
        | Q(Q(procedure__in=ParticipationPlan.objects.values("procedure")), ~Exists(_NEWER_TEST))
    )

    @cached_property
    def _given(self) -> dict[str, Any]:
        oldest = months_later(self.lab.today(), -self.lab.trueness_months) - timedelta(days=1)
        return {"moment": self.since, "trueness_since": start_of(oldest, self.lab.zone)}


class Overview:
    def __init__(self, lab: Lab, procedures: Iterable[Procedure], moment: datetime) -> None:
        self.moment = moment
        self.excerpt: Ledger = _Excerpt(lab, procedures, since=moment)

    def _is_suspended(self, procedure: Procedure) -> bool:
        timelines = (self.excerpt.timeline(procedure, each.pk) for each in self.excerpt.instruments(procedure))
        return any(each.at(self.moment).state is State.SUSPENDED for each in timelines)

    @cached_property
    def _of_suspended(self) -> Ledger:
        """Their reasons are worded from all their records."""
        suspended = filter(self._is_suspended, self.excerpt.procedures.values())
        return Ledger(self.excerpt.lab, suspended, since=self.moment)

    def standings(self, procedure: Procedure) -> list[InstrumentStanding]:
        whole = self._of_suspended
        return standings(whole if procedure.pk in whole.procedures else self.excerpt, procedure, self.moment)

    def suspended(self) -> list[InstrumentStanding]:
        whole = self._of_suspended
        return [
            each
            for procedure in whole.procedures.values()
            for each in standings(whole, procedure, self.moment, only=State.SUSPENDED)
        ]
