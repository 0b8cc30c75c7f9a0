"""The plotting area: what it spans, and where on it there is still room for a label."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from statistics import quantiles
from typing import Any

from common.display import say
from methods.calc.series import to_places
from methods.charts.control.parts import Panel

FONT = 7.5
# Beyond this many, plain values are only a line, and signals go into the SVG as one picture.
CROWD = 400
# Keeps a line from running through a label.
_BACKING = {"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 0.4}


@dataclass
class Frame:
    """`width` and `height` are in points. Text is estimated, since measuring it takes longer than drawing it."""

    axes: Any
    count: int
    low: float
    high: float
    width: float
    height: float
    _taken: list[tuple[float, float, float]] = field(default_factory=list)

    @property
    def is_crowded(self) -> bool:
        return self.count > CROWD

    def across(self, x: float) -> float:
        return (x + 0.5) / self.count * self.width

    def up(self, y: float) -> float:
        return (y - self.low) / (self.high - self.low) * self.height

    def write(self, text: str, left: float, middle: float, **style: Any) -> bool:
        """At a place in points from the lower left corner, unless another label is there. Says whether it did."""
        right = left + text_width(text)
        if any(abs(middle - y) < FONT + 1 and left < end + 1 and start < right + 1 for start, end, y in self._taken):
            return False
        self._taken.append((left, right, middle))
        place = left / self.width, middle / self.height
        style = {"va": "center_baseline", "size": FONT, "zorder": 6, "bbox": _BACKING} | style
        self.axes.text(*place, text, transform=self.axes.transAxes, **style)
        return True


def text_width(text: str, size: float = FONT) -> float:
    return size * sum(0.33 if letter in " .,:-iljtfr" else 0.64 for letter in text)


def printed(figure: Decimal, s: Decimal) -> str:
    """To the third digit of s, and never padded."""
    return say(to_places(figure, max(0, 2 - s.adjusted())))


def extent(panels: Sequence[Panel], room: float) -> tuple[float, float]:
    """All lines, and the values within `room` times the limits' span of them. A wilder one would flatten the zones."""
    seen = [y for panel in panels for y in _worth_seeing(panel, room)] or [0, 1]
    low, high = min(seen), max(seen)
    margin = max(0.1 * (high - low), 1e-12 * abs(high)) if high > low else 0.05 * abs(high) or 1
    from_zero = low == 0 and any(panel.lines and panel.lines.action[0] is None for panel in panels)
    return low - (margin / 3 if from_zero else margin), high + margin


def _worth_seeing(panel: Panel, room: float) -> list[float]:
    values = [float(dot.y) for trace in panel.traces for dot in trace]
    if panel.lines:
        low, high = (float(limit or 0) for limit in panel.lines.action)
        reach = room * (high - low)
        return [low, high, *(y for y in values if low - reach <= y <= high + reach)]
    if len(values) < 5:
        return values
    low, _, high = quantiles(values, method="inclusive")
    reach = 5 * (high - low)
    return [y for y in values if not reach or low - reach <= y <= high + reach]
