"""Which evidence shows that a measurand's results are true: for a release, and for any day in the past."""

from collections.abc import Callable, Sequence
from typing import Any

from methods.calc.scope import is_within as is_within


def shows_trueness(
    tests: Sequence[Any], checks: Sequence[Any], *, passes: Callable[[Any], bool], is_answered: Callable[[Any], bool]
) -> tuple[list[Any], Any]:
    """The evidence, or else the last round that stands in its way.

    `tests` are rounds and comparisons, and `checks` those with a certified material within the scope. Both are recent
    enough, and come oldest first.
    """
    if rounds := [each for each in tests if each.kind == "round"]:
        last = [each for each in rounds if (each.provider, each.round) == (rounds[-1].provider, rounds[-1].round)]
        failed = next((each for each in last if not (passes(each) or is_answered(each))), None)
        return ([], failed) if failed else (last, None)
    if check := next(filter(passes, reversed(checks)), None):
        return [check], None
    return [each for each in tests[-1:] if passes(each)], None
