"""A limit r or R as a standard prints it: a formula of the level x, or a table of points."""

import re
from abc import ABC, abstractmethod
from bisect import bisect_left
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from functools import lru_cache
from itertools import pairwise
from types import MappingProxyType

from common.errors import Invalid, OutOfRange
from common.formatting import format_number
from common.formulas import Formula, parse_formula
from common.formulas.arithmetic import SETTLED, WORKING
from common.messages import Message
from common.numbers import LARGEST, SMALLEST, Reading, parse_number

MAX_POINTS = 200
NO_VARIABLES: Mapping[str, Decimal] = MappingProxyType({})

Point = tuple[Decimal, Decimal]

# A separator that cannot be grouping thousands, and so gives away the table's decimal mark.
_TELLING_MARK = re.compile(r"(?:^\D*0?|\d{4})([.,])\d+$|([.,])(?:\d{1,2}|\d{4,})$")


class Limit(ABC):
    """`source` is text that `parse_limit` reads back; `variables` are the names other than x; `span` a table's ends."""

    source: str
    variables: frozenset[str] = frozenset()
    span: tuple[Decimal, Decimal] | None = None
    points: tuple[Point, ...] = ()
    constant = False

    @abstractmethod
    def at(self, x: Decimal, variables: Mapping[str, Decimal] = NO_VARIABLES) -> Decimal:
        """The limit at the level x. Always positive."""

    @abstractmethod
    def shown(self, language: str) -> str:
        """How the limit was read."""

    @abstractmethod
    def filled(self, language: str, x: Decimal, variables: Mapping[str, Decimal] = NO_VARIABLES) -> str:
        """The calculation of `at`, with its numbers."""

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Limit):
            return NotImplemented
        return (self.points or self.source) == (other.points or other.source)

    def __hash__(self) -> int:
        return hash(self.points or self.source)

    def __repr__(self) -> str:
        return f"Limit({self.source!r})"


class _FormulaLimit(Limit):
    def __init__(self, formula: Formula) -> None:
        self.formula = formula
        self.source = formula.text.strip()
        self.variables = formula.names - {"x", "X"}
        self.constant = not formula.names
        if self.constant and not SMALLEST <= formula.evaluate({}) <= LARGEST:
            raise Invalid(Message("A limit must be greater than 0, and between 10⁻⁵⁰ and 10⁵⁰."))

    def at(self, x: Decimal, variables: Mapping[str, Decimal] = NO_VARIABLES) -> Decimal:
        values = {"x": x, "X": x}
        if self.variables:
            if missing := self.variables - variables.keys():
                message = Message("The formula needs a value for %(names)s.", names=", ".join(sorted(missing)))
                raise Invalid(message, field="variables")
            values = {**variables, **values}
        try:
            limit = self.formula.evaluate(values)
        except Invalid as refusal:
            raise Invalid(Message("At x = %(x)s: %(fault)s", x=x, fault=refusal.faults[0].message)) from None
        if limit < SMALLEST:
            raise Invalid(
                Message("At x = %(x)s the limit is not greater than 0. Check the formula and its range.", x=x)
            )
        if limit > LARGEST:
            raise Invalid(Message("At x = %(x)s the limit is beyond 10⁵⁰. Check the formula and its range.", x=x))
        return limit

    def shown(self, language: str) -> str:
        return self.formula.shown(language)

    def filled(self, language: str, x: Decimal, variables: Mapping[str, Decimal] = NO_VARIABLES) -> str:
        return self.formula.shown(language, {**variables, "x": x, "X": x})


class _TableLimit(Limit):
    def __init__(self, points: Sequence[Point], source: str) -> None:
        if len(points) < 2:
            raise Invalid(Message("A table needs at least two points."))
        self.points = tuple(reversed(points) if points[0][0] > points[-1][0] else points)
        self.levels = [x for x, _ in self.points]
        for before, after in pairwise(self.levels):
            if before >= after:
                raise Invalid(Message("List each level once and in order. Check the points near %(x)s.", x=after))
        for x, limit in points:
            if limit <= 0:
                raise Invalid(Message("The table's limit at %(x)s must be greater than 0.", x=x))
        self.source = source
        self.span = (self.levels[0], self.levels[-1])

    def _around(self, x: Decimal) -> tuple[Point, ...]:
        low, high = self.levels[0], self.levels[-1]
        if not low <= x <= high:
            message = Message(
                "%(x)s is beyond the table, which runs from %(low)s to %(high)s.", x=x, low=low, high=high
            )
            raise OutOfRange(message, field="value")
        index = max(1, bisect_left(self.levels, x))
        return self.points[index - 1 : index + 1]

    def at(self, x: Decimal, variables: Mapping[str, Decimal] = NO_VARIABLES) -> Decimal:
        (x0, y0), (x1, y1) = self._around(x)
        # As a weighted mean nothing cancels, so the limit stays positive.
        left, right = WORKING.multiply(y0, WORKING.subtract(x1, x)), WORKING.multiply(y1, WORKING.subtract(x, x0))
        return SETTLED.divide(WORKING.add(left, right), WORKING.subtract(x1, x0))

    def shown(self, language: str) -> str:
        return "; ".join(f"{format_number(x, language)} → {format_number(y, language)}" for x, y in self.points)

    def filled(self, language: str, x: Decimal, variables: Mapping[str, Decimal] = NO_VARIABLES) -> str:
        (x0, y0), (x1, y1) = self._around(x)
        return _INTERPOLATION.shown(language, {"x": x, "x0": x0, "y0": y0, "x1": x1, "y1": y1})


_INTERPOLATION = parse_formula("y0 + (y1 - y0) * (x - x0) / (x1 - x0)")


def check_variables(given: Iterable[str], known: Iterable[str]) -> None:
    if unknown := set(given).difference(known):
        message = Message(
            "No formula has a further variable %(names)s. Check the spelling, or leave it out.",
            names=", ".join(sorted(unknown)),
        )
        raise Invalid(message, field="variables")


def parse_limit(source: object) -> Limit:
    """A formula, a number, a list of [x, y] points, or text with one such pair on each line."""
    if isinstance(source, Limit):
        return source
    if isinstance(source, str):
        return _parse_text(source)
    if isinstance(source, list | tuple):
        points = _points(source, (None, None))
        # With semicolons and decimal commas, 1,234 has one reading.
        lines = (f"{Reading(x)}; {Reading(y)}".replace(".", ",") for x, y in points)
        return _TableLimit(points, "\n".join(lines))
    if isinstance(source, int | float | Decimal) and not isinstance(source, bool):
        return _parse_text(str(Reading(parse_number(source))))
    raise Invalid(Message("Enter a formula, a number or a table of points."))


@lru_cache(maxsize=512)
def _parse_text(text: str) -> Limit:
    lines = [line.strip() for line in text.splitlines() if line.strip()]
    if ";" not in text and not (len(lines) > 1 and "\t" in lines[-1]):
        return _FormulaLimit(parse_formula(text))
    delimiter = ";" if ";" in text else "\t"
    rows = [[cell.strip() for cell in line.rstrip(delimiter).split(delimiter)] for line in lines]
    if all(cell[:1].isalpha() for cell in rows[0]):
        del rows[0]  # a header
    fallback = "," if delimiter == ";" else "?"
    x_mark, y_mark = (_mark([row[i] for row in rows if len(row) == 2]) for i in (0, 1))
    return _TableLimit(_points(rows, (x_mark or y_mark or fallback, y_mark or x_mark or fallback)), "\n".join(lines))


def _mark(column: list[str]) -> str | None:
    found = {match[1] or match[2] for cell in column if (match := _TELLING_MARK.search(cell[-100:]))}
    return found.pop() if len(found) == 1 else None


def _points(rows: Sequence[object], marks: tuple[str | None, str | None]) -> list[Point]:
    if len(rows) > MAX_POINTS:
        raise Invalid(Message("A table may have at most %(most)s points.", most=MAX_POINTS))
    points = []
    for number, row in enumerate(rows, 1):
        if not isinstance(row, list | tuple) or len(row) != 2:
            raise Invalid(Message("Point %(number)s needs two numbers: the level and the limit.", number=number))
        try:
            points.append((_cell(row[0], marks[0]), _cell(row[1], marks[1])))
        except Invalid as refusal:
            fault = refusal.faults[0].message
            raise Invalid(Message("Point %(number)s: %(fault)s", number=number, fault=fault)) from None
    return points


def _cell(raw: object, mark: str | None) -> Decimal:
    if mark != "?":
        return parse_number(raw, mark=mark)
    # Nothing in the table tells the decimal mark, so the cell must read the same with either.
    value = parse_number(raw)
    try:
        parse_number(raw, mark=",")
        parse_number(raw, mark=".")
    except Invalid:
        raise Invalid(
            Message(
                "“%(text)s” can be read in two ways. Leave out a thousands separator, or add a 0 to the decimals.",
                text=raw,
            )
        ) from None
    return value
