"""The decision limit of a yes/no test, from spiked samples and blanks (SAS guide)."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import takewhile

from common.errors import Invalid, Notice
from common.messages import Message
from methods.calc.series import amount
from methods.calc.validation.samples import ADVISED, MOST_RESULTS, require_distinct


@dataclass(frozen=True, slots=True)
class Count:
    """Level 0 holds the blanks."""

    level: Decimal
    tested: int
    positive: int


@dataclass(frozen=True, slots=True, kw_only=True)
class Detection:
    levels: tuple[Count, ...]
    decision_limit: Decimal | None
    blank_count: int
    blanks_positive: int
    passed: bool
    warnings: tuple[Notice, ...]

    def finding(self, unit: str) -> Message:
        if self.blanks_positive:
            return Message(
                "There is no decision limit: %(positive)s of %(count)s blanks read positive.",
                positive=self.blanks_positive,
                count=self.blank_count,
            )
        if self.decision_limit is None:
            return Message(
                "There is no decision limit: even at %(level)s, not every sample read positive.",
                level=amount(self.levels[-1].level, unit),
            )
        limit = amount(self.decision_limit, unit)
        if not self.blank_count:
            return Message(
                "The decision limit is %(limit)s: from this level up, every sample read positive.", limit=limit
            )
        return Message(
            "The decision limit is %(limit)s: from this level up, every sample read positive, "
            "and no blank did (%(count)s tested).",
            limit=limit,
            count=self.blank_count,
        )


def judge_detection(counts: Sequence[Count]) -> Detection:
    require_distinct([each.level for each in counts])
    for each in counts:
        _check(each)
    levels = tuple(sorted(counts, key=lambda each: each.level))
    spiked = [each for each in levels if each.level]
    if not spiked:
        raise Invalid(Message("Enter at least one spiked level."), field="levels")
    blanks = Count(Decimal(0), 0, 0) if levels[0].level else levels[0]
    sure = list(takewhile(lambda each: each.positive == each.tested, reversed(spiked)))
    # Where blanks read positive, a positive sample proves nothing about its level.
    limit = sure[-1].level if sure and not blanks.positive else None
    warnings = []
    if not blanks.tested:
        message = Message("No blanks were tested, so false positives are not ruled out. Enter them as level 0.")
        warnings.append(Notice("no_blanks", message))
    if any(each.tested < ADVISED for each in levels):
        message = Message("Fewer than %(least)s samples at a level prove little. Test more.", least=ADVISED)
        warnings.append(Notice("too_few", message))
    if limit is not None and len(sure) == len(spiked):
        message = Message("Even the lowest level always reads positive, so the test may reach lower.")
        warnings.append(Notice("lowest_level", message))
    if sum(each.positive == each.tested for each in spiked) > len(sure):
        message = Message("A level always reads positive although a higher one does not. It does not count.")
        warnings.append(Notice("not_monotonic", message))
    return Detection(
        levels=levels,
        decision_limit=limit,
        blank_count=blanks.tested,
        blanks_positive=blanks.positive,
        passed=limit is not None,
        warnings=tuple(warnings),
    )


def _check(count: Count) -> None:
    if count.level < 0:
        raise Invalid(Message("A level cannot be negative."), field="levels")
    if not 1 <= count.tested <= MOST_RESULTS:
        message = Message("The level %(level)s needs 1 to %(most)s samples.", level=count.level, most=MOST_RESULTS)
        raise Invalid(message, field="levels")
    if not 0 <= count.positive <= count.tested:
        message = Message(
            "At the level %(level)s, the positives must number 0 to %(most)s.", level=count.level, most=count.tested
        )
        raise Invalid(message, field="levels")
