"""Entering and excluding control values."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import timedelta
from operator import attrgetter
from typing import Any

from common import clock
from common.access import Permission
from common.dates import Moment
from common.errors import Invalid, Refusal, RowRefusals, about
from common.hashing import digest
from common.messages import Message
from common.numbers import parse_number
from common.units import require_unit
from labs.actors import Actor
from labs.models import AuditEntry, Import, Instrument
from labs.selectors.codes import Codes
from labs.services import records
from labs.services.audit import check_batch_size, log_batch, writing
from methods.calc.control import is_implausible
from methods.models import ControlChart, ControlValue, Procedure
from methods.selectors.control import period_at
from methods.services.control.verdicts import judge_from
from methods.services.signing import void

MAX_BATCH = 200_000
_entered = attrgetter(*ControlValue.ENTERED)


@dataclass(frozen=True, slots=True, kw_only=True)
class Entry:
    """The values are numbers, or text that is still to be read. Unless `confirmed`, a wild one is asked about."""

    chart: ControlChart
    value: Any
    second: Any = None
    unit: str | None = None
    measured_at: Moment | None = None
    operator: str = ""
    note: str = ""
    rerun: bool = False
    confirmed: bool = True


class NeedsConfirmation(Invalid):
    pass


def find_chart(codes: Codes, *, chart: str = "", procedure: str = "", instrument: str = "") -> ControlChart:
    """By its code or, where that leaves one chart in use, by procedure and instrument."""
    fitting = (
        [codes.find(ControlChart, chart, "chart")]
        if chart
        else [c for c in codes.all(ControlChart).values() if not c.retired_at]
    )
    for field, model, code in (("procedure", Procedure, procedure), ("instrument", Instrument, instrument)):
        if code:
            wanted = codes.find(model, code, field).pk
            fitting = [each for each in fitting if getattr(each, f"{field}_id") == wanted]
    if len(fitting) != 1 or not (chart or procedure):
        raise Invalid(
            Message("Name the chart by its code, or by a procedure and instrument that have just one."), field="chart"
        )
    return fitting[0]


class Drafting:
    """Turns entries into unsaved values, reading each chart once."""

    def __init__(self, actor: Actor) -> None:
        self.actor, self.now = actor, clock.now()
        self._charts: dict[int, ControlChart] = {}

    def _chart(self, chart: ControlChart) -> ControlChart:
        if chart.pk not in self._charts:
            records.require_own(self.actor, chart, "chart")
            self._charts[chart.pk] = (
                ControlChart.objects.select_related("measurand").prefetch_related("periods").get(pk=chart.pk)
            )
        if self._charts[chart.pk].retired_at:
            raise Invalid(Message("This chart is retired."), field="chart")
        return self._charts[chart.pk]

    def draft(self, entry: Entry) -> ControlValue:
        chart, moment = self._chart(entry.chart), entry.measured_at or Moment(self.now, date_only=False)
        require_unit(entry.unit, chart.unit)
        if chart.of_ranges == (entry.second is None):
            raise Invalid(Message("A range chart takes two values, any other chart one."), field="second")
        numbers = {}
        for name in ("value", "second")[: 2 if chart.of_ranges else 1]:
            with about(name):
                numbers[name] = parse_number(getattr(entry, name), unit=chart.unit)
        for name, limit in (("operator", 200), ("note", 2000)):
            if len(getattr(entry, name)) > limit:
                raise Invalid(Message("At most %(most)s characters.", most=limit), field=name)
        value = ControlValue(
            lab_id=self.actor.lab.pk,
            created_at=self.now,
            created_by=self.actor.name,
            chart=chart,
            measured_at=clock.require_past(moment.at, "measured_at") if moment.at > self.now else moment.at,
            date_only=moment.date_only,
            operator=entry.operator or (self.actor.name if self.actor.person else ""),
            note=entry.note,
            is_rerun=entry.rerun,
            **numbers,
        )
        if (
            not entry.confirmed
            and (period := period_at(chart, value.measured_at))
            and is_implausible(period.limits, value.plotted)
        ):
            message = Message("%(value)s is more than 10 s from the centre. Is it a typing error?", value=value.plotted)
            raise NeedsConfirmation(message, field="value")
        if entry.rerun and not (entry.note.strip() and not moment.date_only):
            raise Invalid(Message("A rerun needs its time of day, and a note on what was looked at."), field="note")
        return value

    def draft_all(self, rows: Mapping[int, Entry | Refusal]) -> list[ControlValue]:
        check_batch_size(rows, MAX_BATCH)
        refusals, drafts = RowRefusals(), []
        for row, entry in rows.items():
            try:
                if isinstance(entry, Refusal):
                    raise entry
                drafts.append(self.draft(entry))
            except Refusal as refusal:
                refusals.add(row, refusal)
        refusals.raise_any()
        return drafts


def _identity(value: ControlValue) -> tuple[Any, ...]:
    return value.measured_at.replace(microsecond=0).timestamp(), value.value, value.second, value.is_rerun


def _without_repeats(chart: ControlChart, drafts: list[ControlValue]) -> list[ControlValue]:
    """The same value for the same moment is the same measurement sent again, so the stored one takes its place.

    Exports keep whole seconds, so a time without a fraction stands for any within its second.
    """
    times = [each.measured_at for each in drafts]
    stored = defaultdict(list)
    for value in chart.values.filter(measured_at__range=(min(times), max(times) + timedelta(seconds=1))):
        stored[_identity(value)].append(value)

    def known(draft: ControlValue) -> ControlValue:
        alike, fraction = stored.get(_identity(draft), []), draft.measured_at.microsecond
        for at in reversed(range(len(alike))):
            if fraction in (0, alike[at].measured_at.microsecond):
                return alike.pop(at)
        return draft

    return [known(each) for each in drafts]


def _store(actor: Actor, drafts: list[ControlValue]) -> list[ControlValue]:
    by_chart = defaultdict(list)
    answers: dict[int, ControlValue] = {}
    for draft in drafts:
        by_chart[draft.chart].append(draft)
    for chart, own in by_chart.items():
        values = _without_repeats(chart, own)
        answers.update(zip(map(id, own), values, strict=True))
        if new := [each for each in values if each.pk is None]:
            judge_from(actor, chart, min(each.measured_at for each in new), new)
    values = [answers[id(each)] for each in drafts]
    new = [each for each in values if each.pk is None]
    ControlValue.objects.bulk_create(new, batch_size=1000)
    if len(new) == 1:
        records.log_creation(actor, new[0])
    elif new:
        log_batch(actor, AuditEntry.Action.CREATED, new, [digest(_entered(each)) for each in new])
    return values


def record_value(*, actor: Actor, entry: Entry) -> ControlValue:
    """Out of control suspends the instrument from the time of the value."""
    with writing(actor, Permission.RECORD):
        return _store(actor, [Drafting(actor).draft(entry)])[0]


def record_values(
    *, actor: Actor, rows: Mapping[int, Entry | Refusal], origin: Import | None = None
) -> list[ControlValue]:
    with writing(actor, Permission.RECORD):
        drafts = Drafting(actor).draft_all(rows)
        for draft in drafts:
            draft.origin_id = origin.pk if origin else None
        return _store(actor, drafts)


def exclude_value(*, actor: Actor, value: ControlValue, reason: str, password: str | None = None) -> ControlValue:
    """It stays visible, and the values after it are judged again without it."""

    def judge_without(excluded: ControlValue) -> None:
        verdict = {"signals": "", "out_of_control": False, "may_rerun": False, "rerun_at": None, "cleared_at": None}
        ControlValue.objects.filter(pk=excluded.pk).update(**verdict)
        judge_from(actor, excluded.chart, excluded.measured_at)

    return records.fresh(actor, void(actor=actor, record=value, reason=reason, password=password, then=judge_without))
