"""The matrices and ranges in which a lab states one measurand."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal

from common.errors import Invalid
from common.messages import Message
from methods.calc.precision import out_of_range


@dataclass(frozen=True, slots=True)
class Span:
    matrix: str
    low: Decimal
    high: Decimal


def matrices(scope: Sequence[Span]) -> dict[str, str]:
    return {span.matrix.casefold(): span.matrix for span in scope}


def choose_matrix(scope: Sequence[Span], wanted: str) -> str:
    """The matrix as the scope spells it. Where there is only one, it need not be named."""
    known = matrices(scope)
    if not wanted and len(known) == 1:
        return scope[0].matrix
    if matrix := known.get(wanted.casefold()):
        return matrix
    raise Invalid(
        Message("Name one of the procedure's matrices: %(known)s.", known=", ".join(known.values())), field="matrix"
    )


def is_within(scope: Iterable[Span], matrix: str, level: Decimal | None) -> bool:
    return level is not None and any(
        span.matrix.casefold() == matrix.casefold() and span.low <= level <= span.high for span in scope
    )


def require_within(scope: Sequence[Span], matrix: str, value: Decimal, unit: str) -> None:
    if not is_within(scope, matrix, value):
        ranges = [(span.low, span.high) for span in scope if span.matrix.casefold() == matrix.casefold()]
        raise out_of_range(value, ranges, unit)
