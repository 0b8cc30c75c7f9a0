"""A standard's precision statements, and which of them holds for a result."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Self

from common.errors import Fault, Invalid, OutOfRange, about
from common.formatting import round_significant
from common.formulas.arithmetic import SETTLED, WORKING
from common.messages import Joined, Message
from common.units import unit_suffix
from methods.calc.limits import Limit, parse_limit

__all__ = [
    "F",
    "Limit",
    "Precision",
    "check_precision",
    "check_r_within_R",
    "covers",
    "limit_function",
    "out_of_range",
    "overlaps",
    "parse_limit",
    "select_precision",
]

# Turns a standard deviation into the 95 % limit for the difference of two results (ISO 5725-6).
F = WORKING.multiply(Decimal("1.96"), WORKING.sqrt(2))

_INFINITY = Decimal("Infinity")
_SAMPLE_STEPS = 32


@dataclass(frozen=True, slots=True, kw_only=True)
class Precision:
    """r and R for one matrix (empty: for every matrix) and one range, ends included.

    Where two ranges touch, the shared value belongs to the lower, unless the upper `owns_low`.
    `ring_trial` says that the figures come from the lab's ring trials instead of the standard.
    """

    R: Limit
    r: Limit | None = None
    matrix: str = ""
    low: Decimal | None = None
    high: Decimal | None = None
    owns_low: bool = False
    clause: str = ""
    ring_trial: bool = False
    id: int | None = None

    @property
    def bounds(self) -> tuple[Decimal, Decimal]:
        """Where the statement holds: its range, cut to R's table. An open end is infinite."""
        low = -_INFINITY if self.low is None else self.low
        high = _INFINITY if self.high is None else self.high
        span = self.R.span
        return (max(low, span[0]), min(high, span[1])) if span else (low, high)

    @property
    def variables(self) -> frozenset[str]:
        return self.R.variables | self.r.variables if self.r else self.R.variables

    def to_json(self) -> dict[str, Any]:
        return {
            "R": self.R.source,
            "r": self.r.source if self.r else None,
            "matrix": self.matrix,
            "low": None if self.low is None else str(self.low),
            "high": None if self.high is None else str(self.high),
            "owns_low": self.owns_low,
            "clause": self.clause,
            "ring_trial": self.ring_trial,
            "id": self.id,
        }

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        r, low, high = data.get("r"), data.get("low"), data.get("high")
        return cls(
            R=parse_limit(data["R"]),
            r=None if r is None else parse_limit(r),
            matrix=data.get("matrix", ""),
            low=None if low is None else Decimal(str(low)),
            high=None if high is None else Decimal(str(high)),
            owns_low=data.get("owns_low", False),
            clause=data.get("clause", ""),
            ring_trial=data.get("ring_trial", False),
            id=data.get("id"),
        )


def select_precision(statements: Sequence[Precision], x: Decimal, matrix: str = "", unit: str = "") -> Precision:
    """The statement that holds at x. One for the named matrix wins over a general one. Never extrapolates."""
    groups = _groups(statements, matrix)
    for group in groups:
        holding = [each for each in group if (bounds := each.bounds)[0] <= x <= bounds[1]]
        if len(holding) == 1:
            return holding[0]
        if holding:
            return min(holding, key=lambda each: (not (each.owns_low and each.bounds[0] == x), each.bounds))
    raise out_of_range(x, [each.bounds for group in groups for each in group], unit)


def limit_function(
    statements: Sequence[Precision], name: str, *, matrix: str, variables: Mapping[str, Decimal], unit: str
) -> Callable[[Decimal], Decimal]:
    """r or R as a function of the level, across all ranges."""

    def at(level: Decimal) -> Decimal:
        limit = getattr(select_precision(statements, level, matrix, unit), name)
        if limit is None:
            raise Invalid(Message("The method has no r at this level."))
        return limit.at(level, variables)

    return at


def matrix_key(matrix: str) -> str:
    return " ".join(matrix.casefold().split())


def _groups(statements: Sequence[Precision], matrix: str) -> tuple[Sequence[Precision], ...]:
    """The statements that can apply to a matrix, those that win first."""
    if len(statements) == 1 and (not matrix or statements[0].matrix in ("", matrix)):
        return (statements,)
    if not statements:
        raise Invalid(
            Message(
                "There is no precision statement, so the uncertainty cannot come from R. "
                "Add one, or estimate it from a budget or from the lab's own data."
            ),
            field="R",
        )
    by_matrix: dict[str, list[Precision]] = {}
    for each in statements:
        by_matrix.setdefault(matrix_key(each.matrix), []).append(each)
    wanted = matrix_key(matrix)
    if not wanted and len(by_matrix) == 1:
        return (statements,)
    if groups := tuple(by_matrix[key] for key in dict.fromkeys((wanted, "")) if key in by_matrix):
        return groups
    known = ", ".join(group[0].matrix for group in by_matrix.values())
    if not wanted:
        raise Invalid(
            Message("The precision depends on the matrix. Name one of: %(known)s.", known=known), field="matrix"
        )
    raise Invalid(
        Message(
            "There is no precision statement for “%(matrix)s”. Name one of: %(known)s.", matrix=matrix, known=known
        ),
        field="matrix",
    )


def out_of_range(x: Decimal, ranges: Sequence[tuple[Decimal, Decimal]], unit: str) -> OutOfRange:
    """The refusal of a result outside all these ranges."""
    suffix = unit_suffix(unit)
    worded = []
    for low, high in _merged(ranges):
        if low.is_finite() and high.is_finite():
            worded.append(Message("%(low)s to %(high)s", low=low, high=Joined("", high, suffix)))
        else:
            worded.append(Joined("", "≥ ", low, suffix) if low.is_finite() else Joined("", "≤ ", high, suffix))
    message = Message(
        "%(value)s is outside the range for which an uncertainty can be stated: %(ranges)s.",
        value=Joined("", x, suffix),
        ranges=Joined("; ", *worded),
    )
    return OutOfRange(message, field="value")


def _merged(ranges: Sequence[tuple[Decimal, Decimal]]) -> list[tuple[Decimal, Decimal]]:
    merged: list[tuple[Decimal, Decimal]] = []
    for low, high in sorted(ranges):
        if merged and low <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(high, merged[-1][1]))
        else:
            merged.append((low, high))
    return merged


def overlaps(a: Precision, b: Precision) -> bool:
    """Both claim a stretch of the same matrix. Ranges that only touch do not overlap."""
    return matrix_key(a.matrix) == matrix_key(b.matrix) and max(a.bounds[0], b.bounds[0]) < min(
        a.bounds[1], b.bounds[1]
    )


def covers(statements: Sequence[Precision], matrix: str, low: Decimal | None, high: Decimal | None) -> bool:
    """Every level from low to high has a statement for this matrix. None is an open end."""
    try:
        ranges = [each.bounds for group in _groups(statements, matrix) for each in group]
    except Invalid:
        return False
    low, high = -_INFINITY if low is None else low, _INFINITY if high is None else high
    return any(start <= low and high <= end for start, end in _merged(ranges))


def check_r_within_R(r: Decimal, R: Decimal, x: Decimal) -> None:
    if r > R:
        message = Message(
            "At x = %(x)s, r = %(r)s is greater than R = %(R)s, which cannot be. Are the two swapped?",
            x=x,
            r=round_significant(r, 4),
            R=round_significant(R, 4),
        )
        raise Invalid(message, field="r")


def check_precision(precision: Precision) -> None:
    """Refuse a statement that cannot hold over its range. Each result is checked again at its own level."""
    if precision.low is not None and precision.high is not None and precision.low >= precision.high:
        raise Invalid(Message("The upper end of the range must be greater than the lower end."), field="high")
    limits = {name: limit for name, limit in (("R", precision.R), ("r", precision.r)) if limit}
    if faults := _beyond_tables(precision, limits):
        raise Invalid.of(faults)
    for x in _sample_levels(precision):
        found = {}
        for name, limit in limits.items():
            if not limit.variables:
                with about(name):
                    found[name] = limit.at(x)
        if len(found) == 2:
            check_r_within_R(found["r"], found["R"], x)


def _beyond_tables(precision: Precision, limits: Mapping[str, Limit]) -> list[Fault]:
    faults = []
    for name, limit in limits.items():
        if limit.span:
            first, last = limit.span
            message = Message(
                "The table of %(name)s only runs from %(low)s to %(high)s. Keep the range within that, or add points.",
                name=name,
                low=first,
                high=last,
            )
            for field, given, end in zip(
                ("low", "high"), (precision.low, precision.high), precision.bounds, strict=True
            ):
                if not first <= (end if given is None else given) <= last:
                    faults.append(Fault(message, field))
    if not faults and precision.bounds[0] == precision.bounds[1]:
        faults.append(Fault(Message("The upper end of the range must be greater than the lower end."), "high"))
    return faults


def _sample_levels(precision: Precision) -> list[Decimal]:
    """With an open end, only the other end is known to be meant: 0,071x is a fine limit, though not at 0."""
    low, high = precision.bounds
    limits = [limit for limit in (precision.R, precision.r) if limit]
    levels = {end for end in (low, high) if end.is_finite()}
    if len(levels) == 2:
        step = SETTLED.divide(SETTLED.subtract(high, low), _SAMPLE_STEPS)
        levels.update(SETTLED.fma(step, i, low) for i in range(1, _SAMPLE_STEPS))
        levels.update(x for limit in limits for x, _ in limit.points if low < x < high)
    elif not levels and all(limit.constant for limit in limits):
        levels.add(Decimal(0))
    return sorted(levels)
