"""Sentences of the explanatory note that goes with a result (EA-4/16)."""

import math
from collections.abc import Sequence
from decimal import Decimal

from common.formatting import round_places
from common.messages import Joined, Message
from common.units import unit_suffix
from uncertainty.calc.expansion import Component
from uncertainty.calc.rounding import round_k


def coverage_in_words(probability: float) -> Message:
    percent = 100 * probability
    if percent >= 99.95:
        return Message("more than %(percent)s %%", percent=Decimal("99.9"))
    # Close to 100 %, a whole number would hide how much is left outside.
    tenths = round_places(percent, 1)
    shown = tenths if percent > 98 and tenths != int(tenths) else round_places(percent, 0)
    return Message("about %(percent)s %%", percent=shown)


def normal_coverage(k: Decimal) -> Message:
    """The coverage that this k gives, which is 95 % only for k near 2."""
    return Message(
        "The expanded uncertainty is the standard uncertainty times the coverage factor k = %(k)s. "
        "For a normal distribution this gives a coverage probability of %(coverage)s.",
        k=round_k(k),
        coverage=coverage_in_words(math.erf(float(k) / math.sqrt(2))),
    )


def further_components(extra: Sequence[Component], unit: str) -> list[Message]:
    if not extra:
        return []
    parts = []
    for component in extra:
        figure = Joined("", "u = ", component.u, " %" if component.relative else unit_suffix(unit))
        if component.relative:
            figure = Joined("", Message("%(figure)s of the result", figure=figure))
        parts.append(Joined("", component.name, " (", figure, ")") if component.name else figure)
    return [Message("Further components are included: %(components)s.", components=Joined("; ", *parts))]


def sampling(included: bool, extra: Sequence[Component]) -> Message:
    if included:
        return Message("Sampling is included.")
    if any(not component.name for component in extra):  # nobody has said what these stand for
        return Message("Sampling is not included, unless it is one of these components.")
    return Message("Sampling is not included.")


def left_out(omitted: str) -> list[Message]:
    omitted = omitted.strip().rstrip(".")
    return [Message("Left out: %(omitted)s.", omitted=omitted)] if omitted else []
