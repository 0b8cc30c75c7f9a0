from collections.abc import Iterable, Sequence
from datetime import date

from django.db.models import Max, Q, QuerySet

from common.clock import months_later
from common.messages import Message
from interlab.calc.proficiency import uncertainty_too_small
from interlab.models import ParticipationPlan, ProficiencyTest


def with_last_report(plans: QuerySet) -> QuerySet:
    counted = Q(procedure__proficiencytests__voided_at=None)
    return plans.annotate(last_report=Max("procedure__proficiencytests__reported_on", filter=counted))


def next_due(plan: ParticipationPlan, last_report: date | None) -> date:
    """A report from the half interval before the planned day, or later, is the one that was planned."""
    if last_report and last_report > months_later(plan.first_due, -max(1, plan.interval_months // 2)):
        return months_later(last_report, plan.interval_months)
    return plan.first_due


def counted(tests: Iterable[ProficiencyTest]) -> list[ProficiencyTest]:
    """Oldest first."""
    return sorted((each for each in tests if not each.voided_at), key=lambda each: (each.reported_on, each.pk))


def zeta_warnings(tests: Sequence[ProficiencyTest]) -> list[Message]:
    zetas: dict[str, list] = {}
    for test in counted(tests):
        zetas.setdefault(test.measurand.name, []).append(test.figure("zeta"))
    found = {name: uncertainty_too_small(series) for name, series in zetas.items()}
    return [Message("%(name)s: %(fault)s", name=name, fault=message) for name, message in found.items() if message]
