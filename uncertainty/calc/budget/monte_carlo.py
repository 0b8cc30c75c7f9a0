"""The propagation of distributions (JCGM 101), and the check of the linear result against it."""

import math
from collections.abc import Callable
from decimal import Decimal

from common.errors import Invalid
from common.formatting import to_decimal
from common.formulas.tokens import tokenize
from common.messages import Message
from uncertainty.calc.budget.correlations import factorise
from uncertainty.calc.budget.definition import Budget
from uncertainty.calc.budget.propagation import Propagation, propagate_exactly
from uncertainty.calc.budget.simulation import COVERAGE, Simulation, tolerance
from uncertainty.calc.budget.student import t_factor

TRIALS, MIN_TRIALS, MAX_TRIALS = 1_000_000, 1000, 10_000_000
MAX_SEED = 2**63 - 1

_LONG_NANOSECONDS = 2e9
# For one trial on one core. Other tokens of a model cost about 0.4.
_NANOSECONDS = {"^": 15, "raised": 15, "sin": 15, "cos": 15, "tan": 15, "exp": 5, "ln": 5, "lg": 5, "log10": 5}


def simulate(
    budget: Budget, *, trials: int = TRIALS, seed: int, progress: Callable[[int, int], None] | None = None
) -> Simulation:
    """`progress(done, trials)` is called from this thread, about ten times a second, and may raise to cancel."""
    for name, number, low, high in (("trials", trials, MIN_TRIALS, MAX_TRIALS), ("seed", seed, 0, MAX_SEED)):
        if type(number) is not int or not low <= number <= high:
            raise Invalid(Message("Enter a whole number from %(low)s to %(high)s.", low=low, high=high), field=name)
    linear = propagate_exactly(budget)

    from uncertainty.calc.budget.trials import run_trials

    found = run_trials(budget, trials, seed, progress)
    drawn = [each for each in budget.inputs if each.u and each.name in budget.formula.names]
    # t has no variance at ν ≤ 2. A u beyond the interval's half-width comes from a few wild trials.
    heavy = any(each.is_bell_shaped and each.freedom and each.freedom <= 2 for each in drawn)
    heavy = heavy or 2 * found.u > found.symmetric[1] - found.symmetric[0]
    spreads = [*((each.name, each.estimate, each.u) for each in drawn), ("y", linear.value, linear.u)]
    return Simulation(
        trials=trials,
        seed=seed,
        undefined=trials - found.defined,
        mean=found.mean,
        u=found.u,
        symmetric=found.symmetric,
        shortest=found.shortest,
        # A heavy tail inflates the trials' u at random, and would widen the tolerance with it.
        agrees=_agrees(linear, found.symmetric, linear.u if heavy else to_decimal(found.u)),
        histogram=found.histogram,
        heavy_tailed=heavy,
        unresolved=tuple(name for name, value, u in spreads if 0 < float(u) < 100 * math.ulp(float(value))),
        fingerprint=budget.fingerprint,
    )


def _agrees(linear: Propagation, symmetric: tuple[float, float], u: Decimal) -> bool:
    """JCGM 101 8.2."""
    y, U = float(linear.value), float(t_factor(COVERAGE, linear.whole_dof)) * float(linear.u)
    allowed = float(tolerance(u)) + 8 * math.ulp(y)
    return abs(y - U - symmetric[0]) <= allowed and abs(y + U - symmetric[1]) <= allowed


def is_long(budget: Budget, trials: int) -> bool:
    """Over about 2 s. It reckons with one core, so that every machine answers the same request in the same way."""
    rows = factorise(budget.correlations)
    cost = 20 + sum(_NANOSECONDS.get(t.kind, _NANOSECONDS.get(t.text, 0.4)) for t in tokenize(budget.formula.text))
    for each in budget.inputs:
        is_t = each.is_bell_shaped and each.freedom
        if each.name in rows:
            cost += (600 if is_t else 15 if each.is_bell_shaped else 45) + sum(map(bool, rows[each.name]))
        elif each.u:
            cost += 45 if is_t else 4 if each.kind == "rectangular" else 14
    return cost * trials > _LONG_NANOSECONDS
