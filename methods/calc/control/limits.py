"""The lines of a chart: from a centre and s, from a baseline, or as typed (Shewhart charts, ISO 7870-2)."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal, localcontext

from common.errors import Invalid, Notice
from common.formatting import round_places
from common.messages import Message
from methods.calc import series
from methods.calc.series import WIDE

ENOUGH_BASELINE = 20
# The range of two results, in units of σ: d₂, d₂ + 2d₃ and d₂ + 3d₃.
RANGE_CENTER, RANGE_WARNING, RANGE_ACTION = Decimal("1.128"), Decimal("2.834"), Decimal("3.686")
# A line that does not terminate is kept to this many places beyond the first digit of s.
PLACES = 40


@dataclass(frozen=True, slots=True)
class Limits:
    """A range chart has no lower limits, and its `s` is the σ of a single result."""

    center: Decimal
    s: Decimal
    warning_low: Decimal | None
    warning_high: Decimal
    action_low: Decimal | None
    action_high: Decimal

    @property
    def of_ranges(self) -> bool:
        return self.action_low is None


def limits_around(center: Decimal, s: Decimal) -> Limits:
    """Warning limits at ±2s, action limits at ±3s."""
    _require_finite(center=center)
    series.require_positive(s=s)
    with localcontext(WIDE):
        return _settled(center, s, center - 2 * s, center + 2 * s, center - 3 * s, center + 3 * s)


def limits_from_baseline(values: Sequence[Decimal]) -> tuple[Limits, tuple[Notice, ...]]:
    notices = _check_count(values)
    if not (variance := series.variance(values)):
        raise _no_spread()
    return limits_around(WIDE.divide(series.total(values), len(values)), WIDE.sqrt(variance)), notices


def range_limits(sigma: Decimal) -> Limits:
    """For the ranges of duplicates whose results scatter by σ."""
    series.require_positive(sigma=sigma)
    with localcontext(WIDE):
        return _settled(RANGE_CENTER * sigma, sigma, None, RANGE_WARNING * sigma, None, RANGE_ACTION * sigma)


def range_limits_from_baseline(ranges: Sequence[Decimal]) -> tuple[Limits, tuple[Notice, ...]]:
    """σ = R̄/d₂, so the centre is the mean range."""
    notices = _check_count(ranges)
    if min(ranges) < 0:
        raise Invalid(Message("A range cannot be negative."), field="baseline")
    if not any(ranges):
        raise _no_spread()
    with localcontext(WIDE):
        return range_limits(series.total(ranges) / (len(ranges) * RANGE_CENTER)), notices


def typed_limits(
    *,
    center: Decimal,
    action_low: Decimal,
    action_high: Decimal,
    warning_low: Decimal | None = None,
    warning_high: Decimal | None = None,
) -> Limits:
    """The warning limits span 4s. Without them, each lies two thirds of the way to its action limit."""
    _require_finite(
        center=center,
        action_low=action_low,
        action_high=action_high,
        warning_low=warning_low,
        warning_high=warning_high,
    )
    if action_low >= center:
        raise Invalid(Message("The lower action limit must lie below the centre."), field="action_low")
    if action_high <= center:
        raise Invalid(Message("The upper action limit must lie above the centre."), field="action_high")
    with localcontext(WIDE):
        if warning_low is None and warning_high is None:
            s = (action_high - action_low) / 6
            warning_low, warning_high = (_cut((center + 2 * limit) / 3, s) for limit in (action_low, action_high))
        elif warning_low is None or warning_high is None:
            missing = "warning_low" if warning_low is None else "warning_high"
            raise Invalid(Message("Give both warning limits, or neither."), field=missing)
        else:
            between = Message("A warning limit must lie between the centre and its action limit.")
            if not action_low < warning_low < center:
                raise Invalid(between, field="warning_low")
            if not center < warning_high < action_high:
                raise Invalid(between, field="warning_high")
            s = (warning_high - warning_low) / 4
    return Limits(center, _cut(s, s), warning_low, warning_high, action_low, action_high)


def _settled(
    center: Decimal,
    s: Decimal,
    warning_low: Decimal | None,
    warning_high: Decimal,
    action_low: Decimal | None,
    action_high: Decimal,
) -> Limits:
    """Each line is cut last and on its own, so a limit that terminates is exact even if the centre and s do not."""
    return Limits(
        _cut(center, s),
        _cut(s, s),
        None if warning_low is None else _cut(warning_low, s),
        _cut(warning_high, s),
        None if action_low is None else _cut(action_low, s),
        _cut(action_high, s),
    )


def _cut(line: Decimal, s: Decimal) -> Decimal:
    places = max(0, PLACES - s.adjusted())
    if -int(line.as_tuple().exponent) <= places:
        return line
    return Decimal(f"{WIDE.normalize(round_places(line, places)):f}")


def _check_count(baseline: Sequence[Decimal]) -> tuple[Notice, ...]:
    if len(baseline) < 2:
        raise Invalid(Message("A baseline needs at least two values."), field="baseline")
    if len(baseline) >= ENOUGH_BASELINE:
        return ()
    message = Message(
        "The baseline has only %(n)s values. Limits from fewer than %(least)s are provisional: review them later.",
        n=len(baseline),
        least=ENOUGH_BASELINE,
    )
    return (Notice("too_few", message),)


def _no_spread() -> Invalid:
    message = Message("The baseline does not scatter at all, so it gives no limits. Was it rounded too coarsely?")
    return Invalid(message, field="baseline")


def _require_finite(**given: Decimal | None) -> None:
    for field, value in given.items():
        if value is not None and not value.is_finite():
            raise Invalid(Message("Enter a number."), field=field)
