"""The time axis: dates below, and above it where a period begins or something happened to the instrument."""

from bisect import bisect_left
from collections.abc import Sequence
from datetime import datetime
from math import ceil

from django.utils.translation import gettext as _

from common.charts import GREY, INK
from common.display import language
from common.formatting import format_date
from methods.charts.control.frame import Frame, text_width
from methods.charts.control.parts import Marker, Stretch

# The height of a row of labels above the plot, in points.
LANE = 11
_MOST_DATES = 8
_LONGEST_LABEL = 40


def draw_timeline(frame: Frame, stretches: Sequence[Stretch], markers: Sequence[Marker]) -> None:
    times = [point.at for stretch in stretches for _x, point in stretch.points]
    _dates(frame, times)
    _periods(frame, stretches)
    if times and markers:
        _events(frame, times, markers)


def _dates(frame: Frame, times: Sequence[datetime]) -> None:
    """Counted back from the latest value. A date is printed once, however many values it has."""
    step = max(1, ceil(len(times) / _MOST_DATES))
    places = range(len(times) - 1, -1, -step)[::-1]
    days = [format_date(times[x].date(), language()) for x in places]
    labels = ["" if index and day == days[index - 1] else day for index, day in enumerate(days)]
    frame.axes.set_xticks(places, labels, size=8)


def _periods(frame: Frame, stretches: Sequence[Stretch]) -> None:
    if changes := [stretch.ends[0] for stretch in stretches[1:]]:
        _uprights(frame, changes, color=INK, linewidth=0.8)
    for stretch in reversed(stretches):
        if stretch.period is not None:
            text = _("Period %(number)s") % {"number": stretch.period}
            frame.write(text, frame.across(stretch.ends[0]) + 3, frame.height + 0.7 * LANE, color=INK)


def _events(frame: Frame, times: Sequence[datetime], markers: Sequence[Marker]) -> None:
    """Each stands between the last value before it and the first one since."""
    labels: dict[float, dict[str, None]] = {}
    for marker in markers:
        labels.setdefault(bisect_left(times, marker.at) - 0.5, {})[marker.label] = None
    _uprights(frame, list(labels), 2 * LANE, color=GREY, linewidth=1, dashes=(1, 2), label=_("Instrument event"))
    for x in sorted(labels, reverse=True):
        text = ", ".join(labels[x])
        text = text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 1] + "…"
        across, width = frame.across(x), text_width(text)
        left = across + 3 if across + width < frame.width + 30 else across - 3 - width
        for lane in (1.7, 0.7):
            if frame.write(text, left, frame.height + lane * LANE, color=GREY, style="italic"):
                break


def _uprights(frame: Frame, places: Sequence[float], above: float = LANE, **style: object) -> None:
    x = [each for place in places for each in (place, place, float("nan"))]
    y = [0, 1 + above / frame.height, float("nan")] * len(places)
    frame.axes.plot(x, y, transform=frame.axes.get_xaxis_transform(), clip_on=False, zorder=2, **style)
