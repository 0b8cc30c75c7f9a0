"""The four charts: which figure each shows, against which lines."""

from collections.abc import Sequence
from decimal import Decimal
from itertools import pairwise

from django.utils.translation import gettext as _

from common.charts import Chart, axis_label
from methods.calc.control import Limits, in_units_of_s, range_limits
from methods.calc.control.judging import CUSUM_LIMIT, EWMA_LIMIT, is_beyond
from methods.calc.control.limits import RANGE_ACTION
from methods.calc.series import WIDE
from methods.charts.control.parts import Dot, Lines, Marker, Pair, Panel, Point, Stretch, stretches
from methods.charts.control.sheet import draw

_LOW, _HIGH = 2.5, 3.9


def control_chart(
    points: Sequence[Point], markers: Sequence[Marker], *, unit: str, name: str, limits: Limits | None = None
) -> Chart:
    """The points come in the order measured. `limits` is drawn if there are none."""
    chart = Chart(_("Control chart of %(name)s: the values in the order measured, with their limits") % {"name": name})
    panels = [_values(stretch) for stretch in stretches(points, limits)]
    return draw(chart, panels, markers, label=axis_label(name, unit), height=_HIGH)


def moving_range_chart(
    points: Sequence[Point], markers: Sequence[Marker], *, unit: str, name: str, limits: Limits | None = None
) -> Chart:
    chart = Chart(_("Moving range of %(name)s: how far each value lies from the one before") % {"name": name})
    panels = [_moving_ranges(stretch) for stretch in stretches(points, limits)]
    return draw(chart, panels, markers, label=axis_label(_("Moving range"), unit), height=_LOW)


def ewma_chart(
    points: Sequence[Point], markers: Sequence[Marker], *, unit: str, name: str, limits: Limits | None = None
) -> Chart:
    chart = Chart(_("EWMA of %(name)s: the weighted mean of the latest values, with its limits") % {"name": name})
    panels = [_ewma(stretch) for stretch in stretches(points, limits)]
    return draw(chart, panels, markers, label=axis_label("EWMA", unit), height=_LOW)


def cusum_chart(
    points: Sequence[Point], markers: Sequence[Marker], *, unit: str, name: str, limits: Limits | None = None
) -> Chart:
    """In units of s, so that all periods share one scale. C⁻ is drawn downwards, the way the values went."""
    chart = Chart(_("CUSUM of %(name)s: the summed deviations above and below the centre") % {"name": name})
    panels = [_cusum(stretch) for stretch in stretches(points, limits)]
    names = (_("Upper sum"), _("Lower sum"))
    return draw(chart, panels, markers, label=_("CUSUM in units of s"), height=_LOW, names=names, room=1.5)


def _around(limits: Limits, multiple: Decimal | int) -> Pair:
    return WIDE.fma(-multiple, limits.s, limits.center), WIDE.fma(multiple, limits.s, limits.center)


def _dot(x: int, y: Decimal, point: Point, beyond: bool) -> Dot:
    return Dot(x, y, "beyond", point.mark) if beyond else Dot(x, y, "ok", "")


def _values(stretch: Stretch) -> Panel:
    dots = [Dot(x, point.value, point.state, point.mark) for x, point in stretch.points]
    if (limits := stretch.limits) is None:
        return Panel(stretch, None, [dots])
    action, warning = (limits.action_low, limits.action_high), (limits.warning_low, limits.warning_high)
    inner = None if limits.of_ranges else _around(limits, 1)
    return Panel(stretch, Lines(limits.center, limits.s, action, warning, inner), [dots])


def _moving_ranges(stretch: Stretch) -> Panel:
    limits, dots = stretch.limits, []
    for (_x, before), (x, point) in pairwise(stretch.counted):
        step = WIDE.subtract(point.value, before.value).copy_abs()
        dots.append(_dot(x, step, point, limits is not None and is_beyond(step, RANGE_ACTION, limits)))
    ranges = limits and range_limits(limits.s)
    return Panel(stretch, Lines(ranges.center, ranges.s, (None, ranges.action_high)) if ranges else None, [dots])


def _ewma(stretch: Stretch) -> Panel:
    if (limits := stretch.limits) is None:
        return Panel(stretch, None, [])
    dots = [
        _dot(x, point.ewma, point, is_beyond(WIDE.subtract(point.ewma, limits.center), EWMA_LIMIT, limits))
        for x, point in stretch.counted
        if point.ewma is not None
    ]
    return Panel(stretch, Lines(limits.center, limits.s, _around(limits, EWMA_LIMIT)), [dots])


def _cusum(stretch: Stretch) -> Panel:
    if (limits := stretch.limits) is None:
        return Panel(stretch, None, [])
    traces = [
        [
            _dot(x, Decimal(sign * in_units_of_s(total, limits)), point, is_beyond(total, CUSUM_LIMIT, limits))
            for x, point in stretch.counted
            if (total := point.cusum_high if sign > 0 else point.cusum_low) is not None
        ]
        for sign in (1, -1)
    ]
    return Panel(stretch, Lines(Decimal(0), CUSUM_LIMIT, (-CUSUM_LIMIT, CUSUM_LIMIT)), traces)
