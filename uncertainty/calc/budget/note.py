"""What the note of a result says about a budget and its coverage (EA-4/16)."""

import math
from decimal import Decimal
from functools import lru_cache

from common.messages import Joined, Message
from uncertainty.calc import notes
from uncertainty.calc.budget.propagation import Propagation
from uncertainty.calc.budget.simulation import Simulation
from uncertainty.calc.budget.student import MANY, t_coverage
from uncertainty.calc.rounding import round_k


def linear_note(figures: Propagation, includes_sampling: bool, omitted: str) -> Message:
    # The rectangle's own coverage holds only inside it. Beyond 1.65 the normal's figure errs on the safe side.
    rectangular = figures.k <= Decimal("1.65") and figures.dominant_rectangle is not None
    dof = figures.whole_dof if figures.whole_dof and figures.whole_dof <= MANY else None
    return _linear_note(figures.k, dof, rectangular, includes_sampling, omitted)


@lru_cache(maxsize=256)
def _linear_note(k: Decimal, dof: int | None, rectangular: bool, includes_sampling: bool, omitted: str) -> Message:
    if rectangular:  # EA-4/02, S9.14
        coverage = Message(
            "The expanded uncertainty is the standard uncertainty times the coverage factor k = %(k)s. "
            "For the rectangular distribution that dominates it, this gives a coverage probability of %(coverage)s.",
            k=round_k(k),
            coverage=notes.coverage_in_words(float(k) / math.sqrt(3)),
        )
    elif dof:
        coverage = Message(
            "The expanded uncertainty is the standard uncertainty times the coverage factor k = %(k)s. "
            "For a t-distribution with %(dof)s effective degrees of freedom this gives a coverage probability of "
            "%(coverage)s.",
            k=round_k(k),
            dof=dof,
            coverage=notes.coverage_in_words(t_coverage(float(k), dof)),
        )
    else:
        coverage = notes.normal_coverage(k)
    source = Message("The uncertainty is derived from a budget of the measurement model, following the GUM (JCGM 100).")
    return Joined(" ", source, coverage, notes.sampling(includes_sampling, ()), *notes.left_out(omitted))


def monte_carlo_note(
    simulation: Simulation, interval: str, k: Decimal, includes_sampling: bool, omitted: str
) -> Message:
    source = Message(
        "The uncertainty is derived from the measurement model by the Monte Carlo method (JCGM 101, %(trials)s "
        "trials). The %(interval)s for a coverage probability of 95 %% is stated. Its larger side is the standard "
        "uncertainty times k = %(k)s.",
        trials=simulation.trials,
        interval=Message("shortest interval") if interval == "shortest" else Message("symmetric interval"),
        k=round_k(k),
    )
    undefined = [notice.message for notice in simulation.warnings if notice.code == "undefined_trials"]
    return Joined(" ", source, *undefined, notes.sampling(includes_sampling, ()), *notes.left_out(omitted))
