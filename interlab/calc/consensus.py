"""The consensus value of a round, and each participant's score against it (ISO 13528)."""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import accumulate
from math import fsum, hypot, sqrt

from common.errors import Notice
from common.formatting import round_places, to_decimal
from common.formulas.arithmetic import SETTLED, WORKING
from common.messages import Message
from common.working import Step
from interlab.calc.cells import Cells, distances, require_two_labs, summarise
from interlab.calc.proficiency import RATINGS
from interlab.calc.study_working import short
from methods.calc import series
from methods.calc.series import filled

MAD_FACTOR, IQR_FACTOR, U_FACTOR = Decimal("1.483"), Decimal("0.7413"), Decimal("1.25")
ENOUGH_PARTICIPANTS = 12
_MOST_ROUNDS = 200_000
# The warnings about s* as σ_pt, which do not concern a round that takes σ_pt from elsewhere.
_FEW, _COLLAPSED = "few_participants", "no_robust_sd"


@dataclass(frozen=True, slots=True, kw_only=True)
class Consensus:
    """`assigned` is `robust_mean` in decimal. `robust_sd` is 0 where Algorithm A collapses."""

    n: int
    median: float
    MADe: float
    nIQR: float
    robust_mean: float
    robust_sd: float
    u_assigned: float
    assigned: Decimal
    warnings: tuple[Notice, ...]

    def working(self, unit: str) -> list[Step]:
        scale, s = self.robust_sd, short(self.robust_sd)
        median, mean = (short(x, scale) if scale else to_decimal(x) for x in (self.median, self.robust_mean))
        mad = filled("{} · {}", MAD_FACTOR, short(self.MADe / float(MAD_FACTOR)))
        iqr = filled("{} · {}", IQR_FACTOR, short(self.nIQR / float(IQR_FACTOR)))
        algorithm = Message("Algorithm A of ISO 13528")
        rows: list[tuple[Message, str, Message | str, Message | str, Decimal]] = [
            (Message("Median"), "x_med", "med(x)", "", median),
            (Message("Scaled median deviation"), "MADe", filled("{} · MAD", MAD_FACTOR), mad, short(self.MADe)),
            (Message("Scaled interquartile range"), "nIQR", filled("{} · IQR", IQR_FACTOR), iqr, short(self.nIQR)),
            (Message("Robust mean"), "x*", algorithm, "", mean),
            (Message("Robust standard deviation"), "s*", algorithm, "", s),
        ]
        u = filled("{} · s* / √p", U_FACTOR), filled("{} · {} / √{}", U_FACTOR, s, self.n), short(self.u_assigned)
        last = Step(Message("Uncertainty of the assigned value"), "u_μ", *u, unit)
        return [*(Step(*row, unit) for row in rows), last]


@dataclass(frozen=True, slots=True)
class Score:
    lab: str
    value: float
    z: float | None
    rating: str | None


@dataclass(frozen=True, slots=True)
class Round:
    """`warnings` includes those of the consensus that matter to the scores."""

    consensus: Consensus
    sigma_pt: float | None
    uses_z_prime: bool
    scores: tuple[Score, ...]
    warnings: tuple[Notice, ...]

    @property
    def scale(self) -> float | None:
        """The deviation that scores 1."""
        return self.sigma_pt and hypot(self.sigma_pt, self.consensus.u_assigned if self.uses_z_prime else 0)


def consensus(values: Sequence[Decimal]) -> Consensus:
    """Annex C.2 and C.3, and 7.7.3 for the uncertainty."""
    series.require_two(values)
    median = series.median(values)
    x = sorted(distances(values, median))
    n, made = len(x), float(MAD_FACTOR) * _quantile(sorted(map(abs, x)), 0.5)
    if made:
        # s* cannot collapse from here, and a blunder that swells s must not make it look so.
        shift, sd = _algorithm_a(x, made, floor=0)
    else:
        mean = fsum(x) / n
        s = sqrt(fsum((each - mean) ** 2 for each in x) / (n - 1))
        shift, sd = _algorithm_a(x, s, floor=1e-6 * s)
    # Without the noise of floats, so that a result exactly on a limit is judged exactly.
    assigned = WORKING.add(median, round_places(shift, 12 - to_decimal(sd).adjusted()).normalize()) if sd else median
    return Consensus(
        n=n,
        median=float(median),
        MADe=made,
        nIQR=float(IQR_FACTOR) * (_quantile(x, 0.75) - _quantile(x, 0.25)),
        robust_mean=float(assigned),
        robust_sd=sd,
        u_assigned=float(U_FACTOR) * sd / sqrt(n),
        assigned=assigned,
        warnings=tuple(_warnings(n, made, sd)),
    )


def _quantile(ordered: Sequence[float], share: float) -> float:
    below, part = divmod(share * (len(ordered) - 1), 1)
    low, high = ordered[int(below) : int(below) + 2]
    return low + part * (high - low)


def _running_sums(terms: Sequence[float]) -> list[float]:
    """sums[j] − sums[i] is the sum of terms[i:j]. They run outwards from the middle, so a blunder swamps no other."""
    middle = len(terms) // 2
    below = [-each for each in accumulate(reversed(terms[:middle]))]
    return [*reversed(below), 0.0, *accumulate(terms[middle:])]


def _algorithm_a(x: Sequence[float], sd: float, *, floor: float) -> tuple[float, float]:
    """C.3.1, on sorted distances from the median. It can take thousands of rounds, so none reads all the values."""
    n, mean = len(x), 0.0
    sums, squares = _running_sums(x), _running_sums([each * each for each in x])
    for _ in range(_MOST_ROUNDS):
        if sd <= floor:
            return 0.0, 0.0
        low, high = mean - 1.5 * sd, mean + 1.5 * sd
        i, j = bisect_left(x, low), bisect_left(x, high)
        new_mean = (i * low + (sums[j] - sums[i]) + (n - j) * high) / n
        clipped = i * low**2 + (squares[j] - squares[i]) + (n - j) * high**2
        new_sd = 1.134 * sqrt(max(0.0, clipped - n * new_mean**2) / (n - 1))
        change = max(abs(new_mean - mean), abs(new_sd - sd))
        mean, sd = new_mean, new_sd
        if change < 1e-9 * sd:
            break
    return mean, sd


def _warnings(n: int, made: float, sd: float) -> Iterator[Notice]:
    if not made:
        yield Notice("no_mad", Message("More than half of the results are equal, so MADe is 0."))
    if not sd:
        yield Notice(_COLLAPSED, Message("The robust standard deviation is 0, so no z-score can rest on it."))
    if n < ENOUGH_PARTICIPANTS:
        message = Message(
            "With fewer than 12 participants, the standard deviation for z-scores should come from the standard's R, "
            "not from the round."
        )
        yield Notice(_FEW, message)


def score_round(cells: Cells, sigma_pt: Callable[[Decimal], Decimal] | None = None) -> Round:
    """Scores each lab's mean: z (9.4), or z′ (9.5) if u_μ > 0.3σ_pt (9.2.1). σ_pt is taken at x*, or else is s*."""
    labs = summarise(cells)
    require_two_labs(labs)
    found = consensus([lab.mean for lab in labs])
    sigma, warnings = to_decimal(found.robust_sd), found.warnings
    if sigma_pt is not None:
        sigma = series.limit_at(sigma_pt, found.assigned, "sigma_pt")
        warnings = tuple(notice for notice in warnings if notice.code not in (_FEW, _COLLAPSED))
    if not sigma:
        return Round(found, None, False, tuple(Score(lab.lab, float(lab.mean), None, None) for lab in labs), warnings)
    u = to_decimal(found.u_assigned)
    prime = u > WORKING.multiply(Decimal("0.3"), sigma)
    scale = WORKING.sqrt(WORKING.fma(u, u, WORKING.multiply(sigma, sigma))) if prime else sigma
    scores = []
    for lab in labs:
        z = SETTLED.divide(WORKING.subtract(lab.mean, found.assigned), scale)
        scores.append(Score(lab.lab, float(lab.mean), float(z), RATINGS[(z.copy_abs() > 2) + (z.copy_abs() >= 3)]))
    return Round(found, float(sigma), prime, tuple(scores), warnings)
