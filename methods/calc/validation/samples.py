"""What the experiments on plain results share: how many there must be, and Student's t."""

from collections.abc import Sized
from decimal import Decimal

from common.errors import Invalid, Notice
from common.messages import Message
from methods.calc.validation.fit import student

MOST_RESULTS = 1000
MOST_LEVELS = 50
ADVISED = 6


def require_count(values: Sized, least: int, field: str) -> None:
    if not least <= len(values) <= MOST_RESULTS:
        message = Message(
            "Enter %(least)s to %(most)s results; this has %(n)s.", least=least, most=MOST_RESULTS, n=len(values)
        )
        raise Invalid(message, field=field)


def require_distinct(levels: list[Decimal]) -> None:
    if len(levels) > MOST_LEVELS:
        raise Invalid(Message("Enter at most %(most)s levels.", most=MOST_LEVELS), field="levels")
    for level in levels:
        if levels.count(level) > 1:
            raise Invalid(Message("The level %(level)s is given twice.", level=level), field="levels")


def few(n: int) -> tuple[Notice, ...]:
    message = Message("With only %(n)s results the test is weak. Measure at least %(least)s.", n=n, least=ADVISED)
    return (Notice("too_few", message),) if n < ADVISED else ()


def t_two_sided(dof: int, alpha: float = 0.05) -> Decimal:
    """t(1 − α/2; dof)."""
    return student(alpha / 2, dof)
