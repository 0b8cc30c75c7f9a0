from dataclasses import replace
from datetime import date, datetime, timedelta, tzinfo
from decimal import Decimal
from typing import Any

from django.db.models import Exists, OuterRef, QuerySet, Subquery
from django.utils.translation import gettext_lazy as _

from common.clock import start_of
from common.display import Status
from common.errors import Refusal
from methods.calc.control import Summary, summarise
from methods.calc.precision import limit_function
from methods.models import ControlChart, ControlPeriod, ControlValue


def period_at(chart: ControlChart, moment: datetime) -> ControlPeriod | None:
    return next(
        (each for each in reversed(chart.periods.all()) if each.starts_at is None or each.starts_at <= moment), None
    )


def within_days(values: QuerySet, since: date | None, until: date | None, zone: tzinfo) -> QuerySet:
    """By the lab's own calendar; both days belong to the span."""
    if since:
        values = values.filter(measured_at__gte=start_of(since, zone))
    return values.filter(measured_at__lt=start_of(until + timedelta(days=1), zone)) if until else values


def open_signals(chart: Any) -> QuerySet:
    return ControlValue.objects.filter(chart=chart, out_of_control=True, cleared_at=None)


def last_of(field: str) -> Subquery:
    return Subquery(ControlValue.objects.filter(chart=OuterRef("pk"), voided_at=None).values(field)[:1])


def with_state(charts: QuerySet) -> QuerySet:
    return charts.select_related("procedure", "instrument", "measurand").annotate(
        last_at=last_of("measured_at"),
        last_signals=last_of("signals"),
        is_out=Exists(open_signals(OuterRef("pk"))),
        has_limits=Exists(ControlPeriod.objects.filter(chart=OuterRef("pk"))),
    )


def due_on(chart: Any, zone: tzinfo) -> date | None:
    """`chart` needs `last_at`. A new chart is due on the day it is made."""
    if chart.retired_at or not chart.interval_days:
        return None
    if chart.last_at is None:
        return chart.created_at.astimezone(zone).date()
    return chart.last_at.astimezone(zone).date() + timedelta(days=chart.interval_days)


def chart_status(chart: Any) -> Status:
    """Of a chart that came through `with_state`."""
    if chart.is_out:
        return Status("bad", _("out of control"))
    if chart.retired_at or not chart.has_limits or chart.last_at is None:
        return Status(
            "idle", _("retired") if chart.retired_at else _("no value yet") if chart.has_limits else _("no limits yet")
        )
    return Status("warn", _("warning")) if chart.last_signals else Status("good", _("in control"))


def summary_of(period: ControlPeriod) -> Summary:
    chart = period.chart
    pairs = period.values.filter(voided_at=None).order_by().values_list("value", "second")
    values = [value if second is None else abs(value - second) for value, second in pairs]
    R: Decimal | None
    try:
        R = limit_function(chart.measurand.precision(), "R", matrix=chart.matrix, variables={}, unit="")(period.center)
    except Refusal:
        R = None
    if chart.of_ranges:  # no one expects ranges to be normally distributed
        return replace(summarise(values), anderson_darling=None)
    return summarise(values, R=R)
