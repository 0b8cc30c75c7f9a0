"""What goes into a drawing, and what it is made of. Value number i, counted from 0, stands at x = i."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

from methods.calc.control import Limits

Pair = tuple[Decimal | None, Decimal]


@dataclass(frozen=True, slots=True)
class Point:
    """`at` is in the lab's zone. `state` is ok, warn, out or excluded. `mark` labels a signal."""

    at: datetime
    value: Decimal
    limits: Limits | None
    period: int | None
    state: str
    ewma: Decimal | None = None
    cusum_high: Decimal | None = None
    cusum_low: Decimal | None = None
    mark: str = ""


@dataclass(frozen=True, slots=True)
class Marker:
    """An event of the instrument."""

    at: datetime
    label: str


@dataclass(frozen=True, slots=True)
class Stretch:
    """Neighbouring points of one period, each with its x."""

    limits: Limits | None
    period: int | None
    points: list[tuple[int, Point]]

    @property
    def ends(self) -> tuple[float, float]:
        return (self.points[0][0] - 0.5, self.points[-1][0] + 0.5) if self.points else (-0.5, 0.5)

    @property
    def counted(self) -> list[tuple[int, Point]]:
        return [(x, point) for x, point in self.points if point.state != "excluded"]


@dataclass(frozen=True, slots=True)
class Lines:
    """The horizontal lines of a stretch. `s` says how many digits they are printed with."""

    center: Decimal
    s: Decimal
    action: Pair
    warning: Pair | None = None
    inner: Pair | None = None


@dataclass(frozen=True, slots=True)
class Dot:
    """`state` is that of a point, or `beyond` where a drawing judges a figure of its own."""

    x: int
    y: Decimal
    state: str
    mark: str


@dataclass(frozen=True, slots=True)
class Panel:
    """A stretch as one kind of chart shows it. The dots of each trace are joined."""

    stretch: Stretch
    lines: Lines | None
    traces: Sequence[Sequence[Dot]]


def stretches(points: Sequence[Point], limits: Limits | None) -> list[Stretch]:
    """An excluded value that was never judged does not interrupt its period."""
    found: list[Stretch] = []
    for x, point in enumerate(points):
        unjudged = point.state == "excluded" and point.limits is None
        if not found or not (unjudged or (point.period, point.limits) == (found[-1].period, found[-1].limits)):
            found.append(Stretch(point.limits, point.period, []))
        found[-1].points.append((x, point))
    return found or [Stretch(limits, None, [])]
