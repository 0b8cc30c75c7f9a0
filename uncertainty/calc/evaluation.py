"""What every approach to uncertainty takes and gives."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, Protocol

from common.errors import Invalid, Notice
from common.messages import Message
from common.working import Step
from methods.calc.limits import check_variables
from uncertainty.calc.portable import Piece

MAX_REPLICATES = 1000


@dataclass(frozen=True, slots=True)
class Result:
    """A test result, or the mean of `replicates` of them. With a `censor` (< > ≤ ≥) the value is only a bound."""

    value: Decimal
    censor: str = ""
    matrix: str = ""
    replicates: int = 1
    variables: Mapping[str, Decimal] = field(default_factory=dict)


def require_uncensored(result: Result) -> None:
    if result.censor:
        raise Invalid(Message("A result that is given as a bound has no uncertainty."), field="value")


def check_replicates(replicates: int) -> None:
    if type(replicates) is not int or not 1 <= replicates <= MAX_REPLICATES:
        message = Message("The number of replicates must be a whole number from 1 to %(most)s.", most=MAX_REPLICATES)
        raise Invalid(message, field="replicates")


def check_result(result: Result, known_variables: Iterable[str] = ()) -> None:
    require_uncensored(result)
    check_replicates(result.replicates)
    if result.variables:
        check_variables(result.variables, known_variables)


@dataclass(frozen=True, slots=True)
class Evaluation:
    """Unrounded figures. The interval runs from `value - minus` to `value + plus`; `U_rel` is in percent."""

    value: Decimal
    u: Decimal
    k: Decimal
    U: Decimal
    minus: Decimal
    plus: Decimal
    U_rel: Decimal | None
    R: Decimal | None
    note: Message
    warnings: tuple[Notice, ...] = ()


class Approach(Protocol):
    @property
    def unit(self) -> str: ...

    def evaluate(self, result: Result) -> Evaluation: ...

    def working(self, result: Result) -> list[Step]:
        """The steps behind `evaluate`, rounded for display. Apart from it, since a batch needs none."""
        ...


class Rule(Approach, Protocol):
    """An approach that an estimate can store, and that a release can rest on."""

    @property
    def k(self) -> Decimal: ...

    @property
    def variables(self) -> Mapping[str, Decimal]:
        """The further figures that can come with a result, each with a value to draw and tabulate for."""
        ...

    def covers(self, matrix: str, low: Decimal, high: Decimal) -> bool: ...

    @property
    def only_level(self) -> Decimal | None:
        """The one result that goes with `variables`, if they settle it."""
        ...

    def pieces(self, matrix: str, low: Decimal, high: Decimal) -> list[Piece]:
        """`evaluate` as formulas for another program, from low to high. Empty if it cannot be put that way."""
        ...

    def to_json(self) -> dict[str, Any]:
        """Without floats, which PostgreSQL would respell."""
        ...
