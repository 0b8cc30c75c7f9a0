"""The results of one level, lab by lab, reduced without losing digits."""

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal, localcontext
from typing import NamedTuple

from common.errors import Invalid
from common.formatting import round_places, round_significant, to_decimal
from common.formulas.arithmetic import WORKING
from common.messages import Message
from methods.calc.series import WIDE

Cells = Mapping[str, Sequence[Decimal]]

FEWEST_LABS = 2


class Summary(NamedTuple):
    """The mean stays decimal: only its distance from another mean is safe in a float."""

    lab: str
    n: int
    total: Decimal
    mean: Decimal
    variance: float | None


def summarise(cells: Cells) -> list[Summary]:
    """A lab without a result takes no part."""
    summaries = []
    with localcontext(WIDE):
        for lab, values in cells.items():
            if n := len(values):
                total = sum(values, Decimal(0))
                # The short form loses nothing, since both of its sums are exact.
                squares = n * sum(x * x for x in values) - total * total
                variance = float(WORKING.divide(squares, n * (n - 1))) if n > 1 else None
                summaries.append(Summary(lab, n, total, WORKING.divide(total, n), variance))
    return summaries


def require_two_labs(summaries: Sequence[Summary]) -> None:
    if len(summaries) < FEWEST_LABS:
        raise Invalid(Message("Results from at least two participants are needed."))


def distances(values: Iterable[Decimal], origin: Decimal) -> list[float]:
    return [float(WORKING.subtract(value, origin)) for value in values]


def without(cells: Cells, labs: Iterable[str]) -> Cells:
    left_out = set(labs)
    return {lab: values for lab, values in cells.items() if lab not in left_out}


def printed(value: float | None, beside: float | None) -> Decimal | None:
    """For tables: rounded to the third significant digit of `beside`.

    With no scatter to go by, a value as it was typed keeps its digits, and an endless one gets four.
    """
    if value is None:
        return None
    if not beside:
        exact = to_decimal(value).normalize(WIDE)
        rounded = exact if len(exact.as_tuple().digits) < 15 else round_significant(exact, 4)
    else:
        rounded = round_places(value, 2 - Decimal(f"{beside:.2e}").adjusted())
    return Decimal(f"{rounded if rounded else rounded.copy_abs():f}")
