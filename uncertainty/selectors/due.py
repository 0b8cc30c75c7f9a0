"""What falls due. Once overdue it warns, and never blocks."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

from django.urls import reverse

from common.clock import months_later
from common.messages import Message
from common.queries import Lookup
from common.views.routes import prefilled
from interlab.models import ParticipationPlan
from interlab.selectors.proficiency import next_due
from labs.models import InstrumentEvent, ReferenceMaterial
from methods.models import Method, Procedure
from methods.selectors.control import due_on
from uncertainty.selectors.standing import Ledger

_PLANS = Lookup(ParticipationPlan.objects.all(), "procedure_id")
_EDITIONS = Lookup(Method.objects.all(), "previous_id")


@dataclass(frozen=True)
class Due:
    """`day` is the last day on which it is in time. Without one, it applies already."""

    code: str
    day: date | None
    message: Message
    link: str
    instrument: int | None = None

    def is_overdue(self, today: date) -> bool:
        return self.day is None or self.day < today


class Calendar:
    def __init__(self, ledger: Ledger) -> None:
        self.ledger = ledger
        self.today = ledger.lab.today()
        self._oldest_trueness = months_later(self.today, -ledger.lab.trueness_months)

    @cached_property
    def _plans(self) -> dict[int, list[ParticipationPlan]]:
        return _PLANS.grouped(self.ledger.procedures)

    @cached_property
    def _newer_editions(self) -> dict[int, list[Method]]:
        return _EDITIONS.grouped({procedure.method_id for procedure in self.ledger.procedures.values()})

    @cached_property
    def _lots(self) -> dict[int, ReferenceMaterial]:
        return ReferenceMaterial.objects.in_bulk(
            {chart.material_id for each in self.ledger.charts.values() for chart in each}
        )

    def of(self, procedure: Procedure, until: date = date.max, *, control_values: bool = True) -> list[Due]:
        """What falls due after `until` is left out, which spares wording it."""
        instruments = self.ledger.instruments(procedure)
        return [
            *self._proficiency(procedure, until),
            *self._review(procedure, until),
            *self._edition(procedure),
            *(due for each in instruments for due in self._on_instrument(procedure, each, until, control_values)),
        ]

    def control_days(self, procedure: Procedure) -> list[date]:
        """On which the next value of each chart is due."""
        in_service = {each.pk for each in self.ledger.instruments(procedure)}
        charts = (each for each in self.ledger.charts[procedure.pk] if each.instrument_id in in_service)
        return [day for chart in charts if (day := due_on(chart, self.ledger.lab.zone))]

    def overdue(self, procedure: Procedure, instrument: int | None = None) -> list[Due]:
        dues = (due for due in self.of(procedure, until=self.today) if due.is_overdue(self.today))
        return [due for due in dues if instrument is None or due.instrument in (None, instrument)]

    def _proficiency(self, procedure: Procedure, until: date) -> Iterator[Due]:
        for plan in self._plans[procedure.pk]:
            last = max((row.reported_on for row in self.ledger.tests[procedure.pk] if not row.voided_at), default=None)
            if (day := next_due(plan, last)) <= until:
                message = Message("Proficiency test for %(code)s due on %(day)s.", code=procedure.code, day=day)
                yield Due("proficiency_due", day, message, prefilled("proficiencytest-add", only=procedure.pk))

    def _review(self, procedure: Procedure, until: date) -> Iterator[Due]:
        for release in self.ledger.releases[procedure.pk][-1:]:
            if not release.withdrawn_at and ((day := release.review_due) is None or day <= until):
                message = Message("Review of the release of %(code)s due on %(day)s.", code=procedure.code, day=day)
                yield Due("review_due", day, message, f"{procedure.get_absolute_url()}#checklist")

    def _edition(self, procedure: Procedure) -> Iterator[Due]:
        for newer in self._newer_editions[procedure.method_id]:
            message = Message(
                "There is a newer edition for %(code)s: %(method)s.", code=procedure.code, method=str(newer)
            )
            yield Due("newer_edition", None, message, newer.get_absolute_url())

    def _on_instrument(self, procedure: Procedure, instrument: Any, until: date, control_values: bool) -> Iterator[Due]:
        latest = {row.kind: row for row in sorted(self.ledger.events[instrument.pk], key=lambda row: row.at)}
        for kind, row in latest.items():
            if row.next_due and row.next_due <= until:
                named = {"code": instrument.code, "day": row.next_due}
                if kind == InstrumentEvent.Kind.CALIBRATION:
                    code, message = "calibration_due", Message("Calibration of %(code)s due on %(day)s.", **named)
                else:
                    code, message = "maintenance_due", Message("Maintenance of %(code)s due on %(day)s.", **named)
                yield Due(
                    code,
                    row.next_due,
                    message,
                    prefilled("instrument-add-event", instrument.pk, kind=kind),
                    instrument.pk,
                )
        yield from self._material(procedure, instrument, until)
        for chart in self.ledger.charts[procedure.pk]:
            if chart.instrument_id == instrument.pk and not chart.retired_at:
                yield from self._chart(chart, until, control_values)

    def _chart(self, chart: Any, until: date, control_values: bool) -> Iterator[Due]:
        if control_values and (day := due_on(chart, self.ledger.lab.zone)) and day <= until:
            message = Message("Control value for %(code)s due on %(day)s.", code=chart.code, day=day)
            yield Due("control_due", day, message, prefilled("control-today", chart=chart.id), chart.instrument_id)
        if chart.material_id and (material := self._lots[chart.material_id]).expires_on <= until:
            yield material_due(material.pk, material.name, material.expires_on, chart.instrument_id)

    def _material(self, procedure: Procedure, instrument: Any, until: date) -> Iterator[Due]:
        """The material of the last trueness check, for as long as that check holds."""
        checks = [
            row
            for row in self.ledger.checks[procedure.pk]
            if row.reference_material_id and row.instrument_id == instrument.pk and not row.voided_at
        ]
        last = max(checks, key=lambda row: row.measured_at, default=None)
        if last and last.measured_at.date() >= self._oldest_trueness and last.reference_material__expires_on <= until:
            yield material_due(
                last.reference_material_id,
                last.reference_material__name,
                last.reference_material__expires_on,
                instrument.pk,
            )


def material_due(pk: int, name: str, day: date, instrument: int) -> Due:
    message = Message("Reference material %(name)s valid only until %(day)s.", name=name, day=day)
    return Due("material_expires", day, message, reverse("referencematerial-detail", args=[pk]), instrument)
