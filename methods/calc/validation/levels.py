"""The quantification limit from the precision at several levels (SAS guide)."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal, localcontext
from itertools import takewhile

from common.errors import Invalid, Notice
from common.messages import Message
from methods.calc import series
from methods.calc.series import WIDE, amount, exceeds, root, told_apart
from methods.calc.validation.samples import ADVISED, MOST_RESULTS, require_distinct

MOST_RSD = Decimal(25)
_LEAST = 3


@dataclass(frozen=True, slots=True, kw_only=True)
class Level:
    """`rsd` is in percent, and None unless the mean is above 0."""

    level: Decimal
    values: tuple[Decimal, ...]
    n: int
    mean: Decimal
    s: Decimal
    rsd: Decimal | None
    meets: bool

    @property
    def printed_rsd(self) -> Decimal | None:
        return None if self.rsd is None else told_apart(self.rsd, MOST_RSD, 1)[0]


@dataclass(frozen=True, slots=True, kw_only=True)
class Levels:
    levels: tuple[Level, ...]
    quantification_limit: Decimal | None
    passed: bool
    warnings: tuple[Notice, ...]

    def finding(self, unit: str) -> Message:
        most = amount(MOST_RSD, "%")
        if self.quantification_limit is None:
            return Message(
                "There is no quantification limit: the highest level, %(level)s, does not reach an RSD of %(most)s.",
                level=amount(self.levels[-1].level, unit),
                most=most,
            )
        return Message(
            "The quantification limit is %(limit)s: from this level up, the RSD is at most %(most)s.",
            limit=amount(self.quantification_limit, unit),
            most=most,
        )


def limit_from_precision(
    given: Sequence[tuple[Decimal, Sequence[Decimal]]], specification_limit: Decimal | None = None
) -> Levels:
    series.require_positive(specification_limit=specification_limit)
    if len(given) < 2:
        raise Invalid(Message("Enter results at two levels or more."), field="levels")
    require_distinct([level for level, _ in given])
    if sum(len(values) for _, values in given) > MOST_RESULTS:
        raise Invalid(Message("Enter at most %(most)s results.", most=MOST_RESULTS), field="levels")
    levels = tuple(_level(*each) for each in sorted(given, key=lambda each: each[0]))
    meeting = list(takewhile(lambda each: each.meets, reversed(levels)))
    limit = meeting[-1].level if meeting else None
    warnings = []
    if any(each.n < ADVISED for each in levels):
        message = Message("An RSD from fewer than %(least)s results is rough. Measure more.", least=ADVISED)
        warnings.append(Notice("too_few", message))
    if len(meeting) == len(levels):
        message = Message("Even the lowest level is precise enough, so the method may reach lower.")
        warnings.append(Notice("lowest_level", message))
    elif sum(each.meets for each in levels) > len(meeting):
        message = Message("A level is precise enough although a higher one is not. It does not count.")
        warnings.append(Notice("not_monotonic", message))
    if limit is not None and specification_limit is not None and WIDE.multiply(2, limit) > specification_limit:
        message = Message("The quantification limit is above half the specification limit.")
        warnings.append(Notice("above_half_specification", message))
    return Levels(levels=levels, quantification_limit=limit, passed=limit is not None, warnings=tuple(warnings))


def _level(level: Decimal, values: Sequence[Decimal]) -> Level:
    if level <= 0:
        raise Invalid(Message("Each level must be greater than 0."), field="levels")
    if len(values) < _LEAST:
        message = Message("The level %(level)s needs at least %(least)s results.", level=level, least=_LEAST)
        raise Invalid(message, field="levels")
    mean, variance = series.mean(values), series.variance(values)
    if not variance:
        message = Message(
            "The results at the level %(level)s do not scatter at all. Were they rounded too coarsely, or copied?",
            level=level,
        )
        raise Invalid(message, field="levels")
    with localcontext(WIDE):
        rsd2 = 10_000 * variance / mean**2 if mean > 0 else None
    return Level(
        level=level,
        values=tuple(values),
        n=len(values),
        mean=mean,
        s=root(variance),
        rsd=None if rsd2 is None else root(rsd2),
        meets=rsd2 is not None and not exceeds(rsd2, MOST_RSD**2),
    )
