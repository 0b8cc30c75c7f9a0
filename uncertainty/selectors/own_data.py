"""What the lab's records offer to an estimate."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from common.display import with_unit
from common.formatting import to_decimal
from common.messages import Joined, Message
from common.units import same_unit
from interlab.models import ProficiencyTest, Study
from interlab.selectors.proficiency import counted
from interlab.selectors.studies import StudyView
from methods.calc.series import mean, shown, standard_deviation
from methods.models import ControlPeriod, Measurand, Procedure, Verification
from uncertainty.calc.own_data import Reference, RoundResult, Spread


@dataclass(frozen=True)
class Candidate:
    """A record of any kind that can be chosen. `key` names it in a form."""

    record: Any

    @property
    def key(self) -> str:
        return f"{self.record._meta.model_name}-{self.record.pk}"


@dataclass(frozen=True)
class Offer(Candidate):
    """A record, the figures that an estimate takes from it, and how they are named as their origin."""

    figures: Any
    label: Message


def _spread_offer(record: Any, name: Any, spread: Spread, unit: str) -> Offer:
    figures = {
        "s": with_unit(shown(spread.s), unit),
        "level": with_unit(shown(spread.level, spread.s), unit),
        "n": spread.n,
    }
    return Offer(record, spread, Message("%(name)s: s = %(s)s at %(level)s, n = %(n)s", name=name, **figures))


def period_offer(period: ControlPeriod, unit: str, latest: int | None = None) -> Offer | None:
    values = list(period.values.filter(voided_at=None).values_list("value", flat=True)[:latest])
    if len(set(values)) < 2:
        return None
    spread = Spread(standard_deviation(values), mean(values), len(values))
    return _spread_offer(period, f"{period.chart.code}, {period}", spread, unit)


def round_offer(test: ProficiencyTest) -> Offer:
    """Without the provider's u of the assigned value, its figures lack that."""
    named = {
        "day": test.reported_on,
        "round": str(test),
        "value": test.value,
        "assigned": with_unit(test.assigned, test.unit),
    }
    label = Message("%(day)s, %(round)s: %(value)s against %(assigned)s", **named)
    lacks = () if test.u_assigned is not None else (Message("(without u of the assigned value)"),)
    return Offer(test, RoundResult(test.value, test.assigned, test.u_assigned), Joined(" ", label, *lacks))


class Holdings:
    """Records from earlier editions of the method are offered too."""

    def __init__(self, procedure: Procedure, measurand: Measurand) -> None:
        self.procedure, self.measurand, self.unit = procedure, measurand, measurand.unit
        self._alike = {"measurand__name": measurand.name, "measurand__unit": measurand.unit}

    @cached_property
    def spreads(self) -> list[Offer]:
        """Range charts are left out: duplicates show repeatability, not intermediate precision."""
        charts = self.procedure.charts.filter(kind="values", **self._alike)
        periods = ControlPeriod.objects.filter(chart__in=charts).select_related("chart").order_by("-id")
        return [*filter(None, (period_offer(each, self.unit) for each in periods)), *self._from_studies()]

    def _from_studies(self) -> list[Offer]:
        """A study names no procedure, so its unit and level must fit."""
        scope = self.procedure.scope_of(self.measurand.pk)
        studies = (
            Study.objects.filter(lab=self.procedure.lab_id).exclude(kind=Study.Kind.LABS).exclude(finished_at=None)
        )
        return [
            _spread_offer(
                level.record,
                f"{study}, {level.record}",
                Spread(to_decimal(found.s_R), to_decimal(found.mean), found.p),
                self.unit,
            )
            for study in studies
            if same_unit(study.unit, self.unit)
            for level in StudyView(study).levels
            if (found := level.after) and found.s_R and any(span.low <= found.mean <= span.high for span in scope)
        ]

    @cached_property
    def tests(self) -> list[ProficiencyTest]:
        tests = self.procedure.proficiencytests.filter(kind=ProficiencyTest.Kind.ROUND, **self._alike)
        return counted(tests.select_related("measurand"))

    @cached_property
    def rounds(self) -> list[Offer]:
        return [round_offer(test) for test in reversed(self.tests)]

    @cached_property
    def references(self) -> list[Offer]:
        checks = self.procedure.verifications.filter(
            kind=Verification.Kind.TRUENESS, counts=True, voided_at=None, **self._alike
        )
        return [self._reference(check) for check in checks.select_related("reference_material", "instrument")]

    def _reference(self, check: Any) -> Offer:
        named = {
            "day": check.measured_at.astimezone(self.procedure.lab.zone).date(),
            "name": f"{check.instrument}, {check.reference_material}",
        }
        figures = {"value": shown(mean(check.results)), "assigned": with_unit(check.reference, self.unit)}
        label = Message(
            "%(day)s, %(round)s: %(value)s against %(assigned)s", round=named["name"], day=named["day"], **figures
        )
        return Offer(check, Reference(tuple(check.results), check.reference, check.u_reference), label)
