"""Which rules signal at which value. Judging in pieces gives exactly what judging at once gives."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Context, Decimal, localcontext
from itertools import compress, count, pairwise

from common.formulas.arithmetic import WORKING
from methods.calc.control.limits import PLACES, RANGE_ACTION, Limits
from methods.calc.control.rules import RANGE_RULES, RULES
from methods.calc.series import WIDE

# The longest pattern is nine values on one side.
MEMORY = 8
# EWMA (Roberts 1959). With this weight λ its limit, 3√(λ/(2 − λ)), is exactly 1.5 s.
EWMA_WEIGHT, EWMA_LIMIT = Decimal("0.4"), Decimal("1.5")
# Tabular CUSUM (Page 1954): the allowance k and the decision interval h, in units of s.
CUSUM_ALLOWANCE, CUSUM_LIMIT = Decimal("0.5"), Decimal(5)
IMPLAUSIBLE = 10

_ZERO, _INFINITY = Decimal(0), Decimal("Infinity")
# An s such as 1/3 is cut off, and a CUSUM adds that error up. So much of s is no difference.
_NOISE = Decimal("1e-30")
# Every set of rules by its bit mask, so that a long run of signals builds no tuples.
_SIGNALS = [tuple(rule for bit, rule in enumerate(RULES) if mask >> bit & 1) for mask in range(2 ** len(RULES))]


@dataclass(frozen=True, slots=True)
class Run:
    """What has to be known of a period's earlier values. `recent` holds the last `MEMORY` of them, oldest first."""

    recent: tuple[Decimal, ...] = ()
    ewma: Decimal | None = None
    cusum_high: Decimal = _ZERO
    cusum_low: Decimal = _ZERO


@dataclass(frozen=True, slots=True)
class Judged:
    """One entry for each value. The sums are in the unit of the values, where no division rounds them."""

    signals: Sequence[tuple[str, ...]]
    ewma: Sequence[Decimal]
    cusum_high: Sequence[Decimal]
    cusum_low: Sequence[Decimal]


def judge(limits: Limits, values: Sequence[Decimal], run: Run = Run()) -> Judged:
    """A rule signals at each value that completes its pattern. On a range chart only `RANGE_RULES` do."""
    recent = run.recent[-MEMORY:]
    with localcontext(_arithmetic(limits)):
        ewma = _ewma(values, limits.center if run.ewma is None else run.ewma)
        high, low = _cusums(limits, values, run)
        h = _reach(CUSUM_LIMIT, limits)
        patterns = _patterns(limits, [*recent, *values])
        drifted = _beyond(_sides(ewma, *_band(EWMA_LIMIT, limits)), len(recent))
    summed = (index for index, (up, down) in enumerate(zip(high, low, strict=True), len(recent)) if up > h or down > h)
    found = patterns | {"ewma": drifted, "cusum": summed}
    masks = [0] * (len(recent) + len(values))
    for rule in RANGE_RULES if limits.of_ranges else RULES:
        bit = 1 << RULES.index(rule)
        for index in found[rule]:
            masks[index] |= bit
    signals = [_SIGNALS[mask] for mask in masks[len(recent) :]]
    return Judged(signals, ewma, high, low)


def in_units_of_s(total: Decimal, limits: Limits) -> float:
    return float(WORKING.divide(total, limits.s))


def is_implausible(limits: Limits, value: Decimal) -> bool:
    """So far from the centre that a slip of the finger is likelier than a measurement: 88 for 8,8."""
    return is_beyond(WIDE.subtract(value, limits.center), IMPLAUSIBLE, limits)


def is_beyond(distance: Decimal, multiple: Decimal | int, limits: Limits) -> bool:
    """Whether a distance of either sign exceeds that multiple of s, as the rules see it."""
    with localcontext(_arithmetic(limits)):
        return distance.copy_abs() > _reach(multiple, limits)


def _arithmetic(limits: Limits) -> Context:
    """Exact for what people type, yet bounded, since an EWMA gains a digit with each value.

    It depends on the limits alone, so a run that is resumed rounds as one that never stopped.
    """
    size = limits.s.adjusted()
    return Context(prec=max(0, limits.center.adjusted() - size) + PLACES + 4, Emin=min(0, size))


def _reach(multiple: Decimal | int, limits: Limits) -> Decimal:
    return (multiple + _NOISE) * limits.s


def _band(multiple: Decimal | int, limits: Limits) -> tuple[Decimal, Decimal]:
    reach = _reach(multiple, limits)
    return limits.center - reach, limits.center + reach


def _ewma(values: Sequence[Decimal], e: Decimal) -> list[Decimal]:
    """eᵢ = λxᵢ + (1 − λ)eᵢ₋₁."""
    rest = 1 - EWMA_WEIGHT
    return [e := EWMA_WEIGHT * x + rest * e for x in values]


def _cusums(limits: Limits, values: Sequence[Decimal], run: Run) -> tuple[list[Decimal], list[Decimal]]:
    """C⁺ = max(0, C⁺ + z − k) and C⁻ = max(0, C⁻ − z − k), each times s. A signal resets neither."""
    allowance = CUSUM_ALLOWANCE * limits.s
    upper, lower = limits.center + allowance, limits.center - allowance
    high, low = run.cusum_high, run.cusum_low
    return (
        [high := (total if (total := x - upper + high) > _ZERO else _ZERO) for x in values],
        [low := (total if (total := lower - x + low) > _ZERO else _ZERO) for x in values],
    )


def _patterns(limits: Limits, values: Sequence[Decimal]) -> dict[str, Iterator[int]]:
    """Shewhart's limits, the run rules after Western Electric and Nelson (1984), and the moving range."""
    steps = [_ZERO, *(after - before for before, after in pairwise(values))]
    jump = _reach(RANGE_ACTION, limits)
    return {
        "3s": _beyond(_sides(values, limits.action_low, limits.action_high)),
        "2of3": _two_of_three(_sides(values, limits.warning_low, limits.warning_high)),
        "5zone": _in_a_row(_sides(values, *_band(1, limits)), 5),
        "9side": _in_a_row(_sides(values, limits.center, limits.center), 9),
        "7trend": _in_a_row(_sides(steps, _ZERO, _ZERO), 6),  # seven values make six steps
        "mr": _beyond(_sides(steps, -jump, jump)),
    }


def _sides(values: Sequence[Decimal], low: Decimal | None, high: Decimal) -> list[int]:
    """1 above `high`, −1 below `low`, and 0 between them or on either."""
    floor = -_INFINITY if low is None else low
    return [1 if x > high else -1 if x < floor else 0 for x in values]


def _beyond(sides: Sequence[int], start: int = 0) -> Iterator[int]:
    return compress(count(start), sides)


def _two_of_three(sides: Sequence[int]) -> Iterator[int]:
    return (index for index in _beyond(sides) if sides[index] in sides[max(0, index - 2) : index])


def _in_a_row(sides: Sequence[int], least: int) -> Iterator[int]:
    length = before = 0
    for index, side in enumerate(sides):
        length = length + 1 if side == before else 1
        before = side
        if side and length >= least:
            yield index
