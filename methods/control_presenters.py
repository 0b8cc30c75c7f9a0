"""A control chart as its page and its PDF show it."""

from collections.abc import Sequence
from datetime import date, timedelta
from functools import cached_property
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _

from common.charts import Chart
from common.clock import start_of
from common.display import facts, say, with_unit
from common.formatting import round_places
from common.messages import Joined
from labs.models import InstrumentEvent
from methods.calc.control import RULES, Limits, rule_name
from methods.calc.series import shown, to_places
from methods.charts import control as drawings
from methods.forms.control import EFFECTS
from methods.models import ControlChart, ControlPeriod, ControlValue
from methods.selectors.control import summary_of, within_days

RECENT = 100
MOST = 2000
DRAWINGS = {
    "values": drawings.control_chart,
    "moving-range": drawings.moving_range_chart,
    "ewma": drawings.ewma_chart,
    "cusum": drawings.cusum_chart,
}


def limit_facts(limits: Limits, unit: str) -> list[tuple[Any, Any]]:
    places = max(0, 2 - limits.s.adjusted())

    def printed(*figures: Any) -> str:
        *first, last = (to_places(each, places) for each in figures if each is not None)
        return " … ".join([*map(say, first), with_unit(last, unit)])

    return [
        (_("Centre"), printed(limits.center)),
        ("s", printed(limits.s)),
        (_("Warning limits"), printed(limits.warning_low, limits.warning_high)),
        (_("Action limits"), printed(limits.action_low, limits.action_high)),
    ]


def period_facts(period: ControlPeriod) -> list[tuple[Any, Any]]:
    basis, origin = period.basis, period.get_source_display()
    if "values" in basis:
        origin = f"{origin} (n = {len(basis['values'])})"
    elif "limit" in basis:
        origin = f"{origin} ({basis['limit']})"
    rules = [
        (EFFECTS[effect], Joined("; ", *names))
        for effect in ("out", "warn")
        if (names := [rule_name(rule) for rule in RULES if period.rules.get(rule) == effect])
    ]
    limits = limit_facts(period.limits, period.chart.unit)
    return [
        *facts(period, "starts_at", "lot", "reference_material"),
        (_("Limits"), origin),
        *limits,
        *rules,
        *facts(period, "reason"),
    ]


def summary_facts(summary: Any, unit: str) -> list[tuple[Any, Any]]:
    normality = summary.anderson_darling is not None and "{} ({})".format(
        say(round_places(summary.anderson_darling, 2)),
        _("no sign against a normal distribution") if summary.is_normal else _("not normally distributed"),
    )
    return [
        (_("Values in the period"), summary.n),
        (
            _("Mean of the values"),
            (summary.mean is not None and with_unit(shown(summary.mean, summary.s or summary.mean), unit)) or None,
        ),
        (_("s of the values"), (summary.s is not None and with_unit(shown(summary.s), unit)) or None),
        ("Anderson–Darling", normality or None),
        (_("Test performance index (TPI)"), summary.tpi and round_places(summary.tpi, 2)),
    ]


class ChartView:
    """The last hundred values or, between two days, the last two thousand."""

    def __init__(self, chart: ControlChart, since: date | None = None, until: date | None = None) -> None:
        self.chart, self.since, self.until = chart, since, until
        self.periods = {each.pk: each for each in chart.periods.all()}
        self.period = next(reversed(self.periods.values()), None)
        self.selection = within_days(chart.values.all(), since, until, timezone.get_current_timezone())

    @cached_property
    def values(self) -> list[ControlValue]:
        """Oldest first."""
        return list(self.selection[: MOST if self.since or self.until else RECENT])[::-1]

    @property
    def is_cut(self) -> bool:
        return len(self.values) == MOST

    @cached_property
    def signalled(self) -> list[tuple[int, ControlValue]]:
        """Each with the number that marks it in the drawing."""
        return list(enumerate((each for each in self.values if each.signals), 1))

    def _markers(self) -> Sequence[drawings.Marker]:
        events = InstrumentEvent.objects.filter(instrument=self.chart.instrument_id, voided_at=None).order_by("at")
        shown_events = events.filter(at__gte=self.values[0].measured_at) if self.values else ()
        ends = self.until and start_of(self.until + timedelta(days=1), timezone.get_current_timezone())
        return [
            drawings.Marker(timezone.localtime(each.at), str(each.get_kind_display()))
            for each in shown_events
            if not ends or each.at < ends
        ]

    @cached_property
    def _points(self) -> list[drawings.Point]:
        marks = {value.pk: str(number) for number, value in self.signalled}
        return [
            drawings.Point(
                at=timezone.localtime(each.measured_at),
                value=each.plotted,
                limits=self.periods[each.period_id].limits if each.period_id else None,
                period=self.periods[each.period_id].number if each.period_id else None,
                state=each.state,
                ewma=None if each.voided_at else each.ewma,
                cusum_high=None if each.voided_at else each.cusum_high,
                cusum_low=None if each.voided_at else each.cusum_low,
                mark=marks.get(each.pk, ""),
            )
            for each in self.values
        ]

    def drawing(self, kind: str = "values") -> Chart:
        name = _("Range of the duplicates") if self.chart.of_ranges else str(self.chart.measurand)
        limits = self.period.limits if self.period else None
        return DRAWINGS[kind](self._points, self._markers(), unit=self.chart.unit, name=name, limits=limits)

    def further_drawings(self) -> list[tuple[str, str]]:
        if self.chart.of_ranges or not (self.period and self.values):
            return []
        return [("moving-range", _("Moving range")), ("ewma", "EWMA"), ("cusum", "CUSUM")]

    def period_facts(self) -> list[tuple[Any, Any]]:
        return (
            [*period_facts(self.period), *summary_facts(summary_of(self.period), self.chart.unit)]
            if self.period
            else []
        )
