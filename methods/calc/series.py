"""What the checks of a series share: its statistics without lost digits, exact verdicts, and figures for print."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from decimal import Context, Decimal, localcontext
from itertools import chain

from common.errors import Invalid, Notice, Refusal
from common.formatting import round_places, round_significant, to_decimal
from common.formulas.arithmetic import SETTLED, WORKING
from common.messages import Joined, Message
from common.units import unit_suffix
from common.working import Step
from methods.calc.precision import F

LimitAt = Callable[[Decimal], Decimal]

# A typed number lies within 141 decimal places, so sums of squares are exact here.
WIDE = Context(prec=320)
# f² = (1.96·√2)², which unlike f is exact.
F_SQUARED = Decimal("7.6832")
# A limit such as x/3, or a half-width over √3, comes with 44 digits. A difference in the last two is no difference.
_NOISE = Decimal("1e-42")


def total(values: Iterable[Decimal]) -> Decimal:
    with localcontext(WIDE):
        return sum(values, Decimal(0))


def mean(values: Sequence[Decimal]) -> Decimal:
    """With guard digits, so that a limit of 0,03x is exactly 0,1 at a mean of 10/3."""
    return WORKING.divide(total(values), len(values))


def median(values: Sequence[Decimal]) -> Decimal:
    ordered = sorted(values)
    return mean(ordered[(len(ordered) - 1) // 2 : len(ordered) // 2 + 1])


def spread(values: Sequence[Decimal]) -> Decimal:
    """The range, max − min."""
    return WIDE.subtract(max(values), min(values))


def sum_of_squares(values: Sequence[Decimal]) -> Decimal:
    """Σ(x − x̄)². The short form loses nothing, since both of its sums are exact."""
    n = len(values)
    with localcontext(WIDE):
        return (n * total(x * x for x in values) - total(values) ** 2) / n


def variance(values: Sequence[Decimal]) -> Decimal:
    require_two(values)
    return WIDE.divide(sum_of_squares(values), len(values) - 1)


def standard_deviation(values: Sequence[Decimal]) -> Decimal:
    """Of a sample: n − 1."""
    return root(variance(values))


def root(square: Decimal) -> Decimal:
    return SETTLED.sqrt(square)


def chi2_critical(dof: int) -> Decimal:
    """χ²(0.95; dof)."""
    from scipy.special import chdtri

    return to_decimal(float(chdtri(dof, 0.05)))


def f_quantile(probability: float, dof: int, dof_below: int) -> Decimal:
    from scipy.special import fdtri

    return to_decimal(float(fdtri(dof, dof_below, probability)))


def exceeds(figure: Decimal, limit: Decimal) -> bool:
    """Strictly beyond a limit that is not negative. Compare squares, not their rounded roots."""
    return WIDE.subtract(figure, limit) > WIDE.multiply(limit, _NOISE)


def limit_at(limit: LimitAt, x: Decimal, name: str) -> Decimal:
    """r or R at a level. A refusal is pinned on the limit, since the level is no field of its own."""
    try:
        found = limit(x)
    except Refusal as refusal:
        if (short := to_places(x, max(0, 9 - x.adjusted()))) != x:
            limit_at(limit, short, name)  # the same refusal reads better without a mean's fifty digits
        refusal.faults = [replace(f, field=name) if f.field in (None, "value") else f for f in refusal.faults]
        raise
    require_positive(**{name: found})
    return found


def require_two(values: Sequence[Decimal]) -> None:
    if len(values) < 2:
        raise Invalid(Message("Enter at least two results."), field="values")


def require_positive(**given: Decimal | None) -> None:
    for field, value in given.items():
        if value is not None and not (value.is_finite() and value > 0):
            raise Invalid(Message("This must be greater than 0."), field=field)


def require_not_negative(**given: Decimal | None) -> None:
    for field, value in given.items():
        if value is not None and not (value.is_finite() and value >= 0):
            raise Invalid(Message("An uncertainty cannot be negative."), field=field)


def no_spread() -> Notice:
    message = Message("The results do not scatter at all (s = 0). Were they rounded too coarsely, or copied?")
    return Notice("no_spread", message)


def shown(value: Decimal, *beside: Decimal) -> Decimal:
    """Four significant digits, or as far as those of the figures beside it reach: 1000000,2 needs its last digit."""
    return to_places(value, _places(value, *beside))


def told_apart(figure: Decimal, limit: Decimal, places: int | None = None) -> tuple[Decimal, Decimal]:
    """Both for print, with as many digits as it takes to see which is the larger."""
    places = _places(limit) if places is None else places
    if exceeds(figure, limit) or exceeds(limit, figure):
        while round_places(figure, places) == round_places(limit, places):
            places += 1
    else:
        figure = figure if figure == limit else limit  # they differ by noise at most
    return to_places(figure, places), to_places(limit, places)


def _places(*values: Decimal) -> int:
    return max((max(0, 3 - value.adjusted()) for value in values if value), default=0)


def to_places(value: Decimal, places: int) -> Decimal:
    """Rounds, but never pads."""
    return value if -int(value.as_tuple().exponent) <= places else round_places(value, places)


def amount(value: Decimal, unit: str) -> Message:
    return Joined("", value, unit_suffix(unit))


def filled(formula: str, *numbers: Decimal | int) -> Message:
    """A formula with a number in each `{}`. A negative one gets brackets, unless it leads."""
    first, *gaps = formula.split("{}")
    terms = [
        Joined("", "(", number, ")") if number < 0 and (index or first[-1:] not in ("", "(", "|")) else number
        for index, number in enumerate(numbers)
    ]
    return Joined("", first, *chain.from_iterable(zip(terms, gaps, strict=True)))


def mean_step(values: Sequence[Decimal], printed: Decimal, unit: str) -> Step:
    return Step(Message("Mean"), "x̄", "Σx / n", filled("{} / {}", total(values), len(values)), printed, unit)


def deviation_step(values: Sequence[Decimal], s: Decimal, unit: str) -> Step:
    numbers = filled("√({} / {})", shown(sum_of_squares(values)), len(values) - 1)
    return Step(Message("Standard deviation"), "s", "√(Σ(x − x̄)² / (n − 1))", numbers, shown(s), unit)


def sigma_step(label: Message, symbol: str, of: str, limit: Decimal, unit: str) -> Step:
    """From r or R to its standard deviation (ISO 5725-6)."""
    formula = filled(of + " / ({} · √2)", Decimal("1.96"))
    numbers = filled("{} / {}", shown(limit), round_significant(F, 4))
    return Step(label, symbol, formula, numbers, shown(WORKING.divide(limit, F)), unit)
