"""The centre, the limits and the zones between them, period by period."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from common.charts import BAD, INK, WARN
from methods.charts.control.frame import FONT, Frame, printed, text_width
from methods.charts.control.parts import Lines, Pair, Panel

_OUTSIDE, _WARNING, _CALM, _INNER = "#fbeeed", "#fdf3dc", "#f1f8f3", "#e1f0e6"


def draw_zones(frame: Frame, panels: Sequence[Panel]) -> None:
    limited = [(panel.stretch.ends, panel.lines) for panel in panels if panel.lines]
    _fill(frame, limited)
    # Each kind of line has its own dashes, for a printer without colour.
    kinds: list[tuple[str, dict[str, Any]]] = [
        ("center", {"label": _("Centre"), "color": INK, "linewidth": 0.9}),
        ("action", {"label": _("Action limits"), "color": BAD, "linewidth": 1.3}),
        ("warning", {"label": _("Warning limits"), "color": WARN, "linewidth": 1, "dashes": (5, 3)}),
    ]
    gap = float("nan")
    for kind, style in kinds:
        found = [
            (panel, level, panel.lines.s) for panel in panels if panel.lines for level in _levels(panel.lines, kind)
        ]
        if not found:
            continue
        if kind == "action" and not any(lines.warning for _ends, lines in limited):
            style["label"] = _("Limits")
        x = [place for panel, _level, _s in found for place in (*panel.stretch.ends, gap)]
        y = [place for _panel, level, _s in found for place in (float(level), float(level), gap)]
        frame.axes.plot(x, y, zorder=_layer(frame), solid_capstyle="butt", **style)
        for panel, level, s in found:
            _label(frame, panel, float(level), printed(level, s), style["color"])


def _layer(frame: Frame) -> float:
    """Behind the values, unless they are so many that they would hide it."""
    return 3.5 if frame.is_crowded else 2


def _levels(lines: Lines, kind: str) -> list[Decimal]:
    levels = (lines.center,) if kind == "center" else getattr(lines, kind) or ()
    return [level for level in levels if level is not None]


def _fill(frame: Frame, limited: Sequence[tuple[tuple[float, float], Lines]]) -> None:
    from matplotlib.collections import PolyCollection

    boxes, colours = [], []
    for (start, end), lines in limited:
        low, high = frame.low, frame.high
        zones: list[tuple[Pair | None, str]] = [
            (lines.action, _WARNING if lines.warning else _CALM),
            (lines.warning, _CALM),
            (lines.inner, _INNER),
        ]
        bands = [(low, high, _OUTSIDE)]
        for pair, colour in zones:
            if pair:
                # With lopsided limits, 1 s may reach past the zone around it.
                low, high = low if pair[0] is None else max(low, float(pair[0])), min(high, float(pair[1]))
                bands.append((low, high, colour))
        boxes += [[(start, low), (end, low), (end, high), (start, high)] for low, high, _colour in bands]
        colours += [colour for *_span, colour in bands]
    frame.axes.add_collection(PolyCollection(boxes, facecolors=colours, linewidths=0, zorder=0), autolim=False)


def _label(frame: Frame, panel: Panel, level: float, text: str, colour: str) -> None:
    """The last period has the margin. An earlier one has its figures on its lines, if it is wide enough."""
    start, end = map(frame.across, panel.stretch.ends)
    if panel.stretch.ends[1] > frame.count - 1:
        frame.write(text, end + 4, frame.up(level), color=colour)
    elif end - start > 1.5 * text_width(text):
        middle = frame.up(level) + 0.8 * FONT
        left = _first_gap(frame, panel, middle, text_width(text))
        frame.write(text, left, middle, color=colour, zorder=_layer(frame))


def _first_gap(frame: Frame, panel: Panel, middle: float, width: float) -> float:
    """Where a label at that height covers no value, or else the start of the period."""
    start, end = map(frame.across, panel.stretch.ends)
    near = (dot for trace in panel.traces for dot in trace if abs(frame.up(float(dot.y)) - middle) < 0.9 * FONT)
    left = start + 3
    for across in sorted(frame.across(dot.x) for dot in near):
        if across > left + width + 3:
            break
        left = across + 4
    return left if left + width < end else start + 3
