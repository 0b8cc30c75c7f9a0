"""The values: joined in order, with each signal told by its shape as well as its colour."""

from collections.abc import Sequence
from typing import Any

from django.utils.translation import gettext as _

from common.charts import ACCENT, BAD, GREY, INK, WARN
from common.display import say
from methods.calc.series import shown
from methods.charts.control.frame import CROWD, FONT, Frame, printed, text_width
from methods.charts.control.parts import Dot, Panel

_MOST_LABELS = 30
# How far inside the edge a value off the scale is pinned, in points.
_EDGE = 6
_TRACES = (ACCENT, "#6b4c9a")
_COLOURS = {"out": BAD, "warn": WARN, "beyond": WARN, "excluded": GREY}


def draw_traces(frame: Frame, panels: Sequence[Panel], names: Sequence[str]) -> None:
    for index in range(max(len(panel.traces) for panel in panels)):
        traces = [panel.traces[index] for panel in panels if panel.traces]
        _join(frame, traces, _TRACES[index], names[index] if names else None)
    dots = [dot for panel in panels for trace in panel.traces for dot in trace]
    _signals(frame, dots)
    _labels(frame, panels)


def _height(frame: Frame, dot: Dot) -> float:
    y = float(dot.y)
    if frame.low <= y <= frame.high:
        return y
    inset = _EDGE * (frame.high - frame.low) / frame.height
    return frame.high - inset if y > frame.high else frame.low + inset


def _is_off_scale(frame: Frame, dot: Dot) -> bool:
    return not frame.low <= float(dot.y) <= frame.high


def _plot(frame: Frame, dots: Sequence[Dot], **style: Any) -> None:
    if dots:
        x, y = [dot.x for dot in dots], [_height(frame, dot) for dot in dots]
        frame.axes.plot(x, y, linestyle="none", clip_on=False, rasterized=len(dots) > CROWD, **style)


def _join(frame: Frame, traces: Sequence[Sequence[Dot]], colour: str, name: str | None) -> None:
    """The line passes an excluded value by, as the rules do, and breaks between periods."""
    x: list[float] = []
    y: list[float] = []
    for trace in traces:
        counted = [dot for dot in trace if dot.state != "excluded"]
        x += [*(dot.x for dot in counted), float("nan")]
        y += [*(_height(frame, dot) for dot in counted), float("nan")]
    width = max(0.15, 0.6 * (CROWD / frame.count) ** 0.5) if frame.is_crowded else 0.9
    frame.axes.plot(x, y, color=colour, linewidth=width, alpha=0.75, zorder=3)
    if name:
        frame.axes.plot([], [], color=colour, label=name)
    if not frame.is_crowded:
        plain = [dot for trace in traces for dot in trace if dot.state == "ok"]
        size = 5 if frame.count <= 40 else 3.8 if frame.count <= 150 else 2.4
        _plot(frame, plain, marker="o", markersize=size, color=colour, markeredgewidth=0, zorder=3)


def _signals(frame: Frame, dots: Sequence[Dot]) -> None:
    size = 7 if frame.count <= 150 else 5.5 if frame.count <= CROWD else 4
    solid = {"markeredgecolor": "white", "markeredgewidth": 0.5 if frame.count <= CROWD else 0}
    shapes: dict[str, dict[str, Any]] = {
        "warn": {"label": _("Warning"), "marker": "D", "markersize": 0.85 * size, **solid},
        "beyond": {"label": _("Beyond the limit"), "marker": "D", "markersize": 0.85 * size, **solid},
        "out": {"label": _("Out of control"), "marker": "X", "markersize": 1.35 * size, **solid},
        "excluded": {"label": _("Excluded"), "marker": "o", "markersize": 0.85 * size, "markerfacecolor": "white"},
    }
    for state, style in shapes.items():
        _plot(frame, [dot for dot in dots if dot.state == state], color=_COLOURS[state], zorder=4, **style)
    off = [dot for dot in dots if _is_off_scale(frame, dot)]
    for marker, edge, beyond in (("^", frame.high, 1), ("v", frame.low, -1)):
        if x := [dot.x for dot in off if beyond * (float(dot.y) - edge) > 0]:
            arrows = {"marker": marker, "markersize": 0.6 * size, "color": INK, "rasterized": len(x) > CROWD}
            y = edge + beyond * (frame.high - frame.low) / frame.height
            frame.axes.plot(x, [y] * len(x), linestyle="none", clip_on=False, zorder=5, **arrows)


def _labels(frame: Frame, panels: Sequence[Panel]) -> None:
    """As many as can be read: first what is out of control, then what is off the scale, and the latest first."""
    wanted = [
        (dot, panel.lines)
        for panel in panels
        for trace in panel.traces
        for dot in trace
        if dot.mark or _is_off_scale(frame, dot)
    ]
    wanted.sort(key=lambda pair: (pair[0].state != "out", not _is_off_scale(frame, pair[0]), -pair[0].x))
    written = 0
    for dot, lines in wanted:
        if written == (_MOST_LABELS // 3 if frame.is_crowded else _MOST_LABELS):
            break
        across, up = frame.across(dot.x), frame.up(_height(frame, dot))
        if _is_off_scale(frame, dot):
            figure = printed(dot.y, lines.s) if lines else say(shown(dot.y))
            text = f"{dot.mark} ({figure})" if dot.mark else f"({figure})"
            right = across + 7 + text_width(text) < frame.width
            places = [(across + 7 if right else across - 7 - 1.1 * text_width(text), up)]
        else:
            text, width = dot.mark, text_width(dot.mark)
            away = up + (FONT + 2) * (-1 if lines and dot.y < lines.center and up > 2 * FONT else 1)
            places = [(across - width / 2, away), (across - width - 1, away), (across + 5, up)]
        style: dict[str, Any] = {"color": _COLOURS.get(dot.state, INK), "weight": "bold", "zorder": 3.8}
        written += any(frame.write(text, *place, **style) for place in places)
