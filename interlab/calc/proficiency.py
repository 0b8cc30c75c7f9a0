"""A result in a proficiency test (ISO 13528, FAM LF 001), or against that of one other lab."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal, localcontext

from common.errors import Invalid, Notice
from common.formatting import round_places
from common.messages import Message
from common.working import Step
from methods.calc import series
from methods.calc.series import F_SQUARED, WIDE, LimitAt, amount, exceeds, filled, root, shown, told_apart

RATINGS = ("satisfactory", "questionable", "unsatisfactory")
RECENT_ROUNDS = 5


def shown_score(score: Decimal, limits: Sequence[int] = (2, 3)) -> Decimal:
    """Two decimals, or more where 1,996 would read as the limit."""
    rounded = round_places(score, 2)
    if rounded.copy_abs() in limits and rounded != score:
        return told_apart(score.copy_abs(), rounded.copy_abs(), 2)[0].copy_sign(score)
    return rounded


@dataclass(frozen=True, slots=True, kw_only=True)
class Proficiency:
    """`sigma_pt` is the provider's if `sigma_given`, otherwise R/f. `z` is the provider's if `z_given`."""

    value: Decimal
    assigned: Decimal
    difference: Decimal
    R: Decimal | None
    lower: Decimal | None
    upper: Decimal | None
    within: bool | None
    sigma_pt: Decimal | None
    sigma_given: bool
    z: Decimal
    z_given: bool
    u_assigned: Decimal | None
    u: Decimal | None
    z_prime: Decimal | None
    zeta: Decimal | None
    En: Decimal | None
    rating: str
    passed: bool
    warnings: tuple[Notice, ...] = ()

    @property
    def shown_z(self) -> Decimal:
        return self.z if self.z_given else shown_score(self.z)

    def _band(self) -> tuple[Decimal, Decimal] | None:
        """The ends for print, with enough digits to show on which side of them the result lies."""
        if self.lower is None or self.upper is None:
            return None
        ends = (self.lower, self.upper)
        places = max(0, 2 - WIDE.subtract(self.upper, self.assigned).adjusted())
        # R/√2 is irrational unless R is typed with a root; only then can a result lie on an end.
        while self.value not in ends and any(round_places(e, places) == round_places(self.value, places) for e in ends):
            places += 1
        return round_places(self.lower, places), round_places(self.upper, places)

    def verdict(self, unit: str) -> Message:
        z, band = self.shown_z, self._band()
        if band is None:
            if self.passed:
                return Message("Passed: z = %(z)s lies between −2 and 2.", z=z)
            return Message("Failed: z = %(z)s, but |z| must be less than 2.", z=z)
        figures = {"value": amount(self.value, unit), "low": band[0], "high": amount(band[1], unit), "z": z}
        if self.passed:
            return Message(
                "Passed: %(value)s is within %(low)s to %(high)s, and z = %(z)s lies between −2 and 2.", **figures
            )
        if self.within:
            return Message(
                "Failed: z = %(z)s, but |z| must be less than 2. %(value)s is within %(low)s to %(high)s.", **figures
            )
        return Message(
            "Failed: %(value)s is outside the %(low)s to %(high)s that the method allows (z = %(z)s).", **figures
        )

    def working(self, unit: str) -> list[Step]:
        mu, d = self.assigned, self.difference
        label = Message("Deviation from the assigned value")
        steps = [Step(label, "d", "x − μ", filled("{} − {}", self.value, mu), d, unit)]
        if self.R is not None and (band := self._band()):
            R = shown(self.R)
            steps += [
                Step(Message("Reproducibility"), "R", "R(μ)", filled("R({})", mu), R, unit),
                Step(Message("Lower limit"), "x_min", "μ − R / √2", filled("{} − {} / √2", mu, R), band[0], unit),
                Step(Message("Upper limit"), "x_max", "μ + R / √2", filled("{} + {} / √2", mu, R), band[1], unit),
            ]
        label, sigma = Message("Standard deviation for proficiency assessment"), self.sigma_pt
        if sigma is not None and self.sigma_given:
            steps.append(Step(label, "σ_pt", Message("as given by the provider"), "", sigma, unit))
        elif self.R is not None and (not self.z_given or self.z_prime is not None):
            steps.append(series.sigma_step(label, "σ_pt", "R", self.R, unit))
            sigma = steps[-1].result
        if self.z_given or sigma is None:
            steps.append(Step(Message("z-score"), "z", Message("as given by the provider"), "", self.z))
        else:
            steps.append(Step(Message("z-score"), "z", "d / σ_pt", filled("{} / {}", d, sigma), self.shown_z))
        if self.z_prime is not None and sigma is not None and self.u_assigned is not None:
            numbers = filled("{} / √({}² + {}²)", d, sigma, shown(self.u_assigned))
            steps.append(Step(Message("z′-score"), "z′", "d / √(σ_pt² + u_μ²)", numbers, shown_score(self.z_prime)))
        if self.zeta is not None and self.En is not None and self.u is not None and self.u_assigned is not None:
            zeta, numbers = (
                shown_score(self.zeta),
                filled("{} / √({}² + {}²)", d, shown(self.u), shown(self.u_assigned)),
            )
            steps += [
                Step(Message("ζ-score"), "ζ", "d / √(u_x² + u_μ²)", numbers, zeta),
                Step(Message("Normalised error"), "E_n", "ζ / 2", filled("{} / 2", zeta), shown_score(self.En, (1,))),
            ]
        return steps


def judge_proficiency(
    *,
    value: Decimal,
    assigned: Decimal,
    R: LimitAt | None = None,
    sigma_pt: Decimal | None = None,
    z: Decimal | None = None,
    u_assigned: Decimal | None = None,
    u: Decimal | None = None,
) -> Proficiency:
    """Passed means within μ ± R/√2, R taken at μ, and |z| < 2. A `z` that the provider printed is kept as given."""
    series.require_positive(sigma_pt=sigma_pt)
    series.require_not_negative(u_assigned=u_assigned, u=u)
    limit = None if R is None else series.limit_at(R, assigned, "R")
    with localcontext(WIDE):
        d = value - assigned
        sigma2 = sigma_pt**2 if sigma_pt is not None else None if limit is None else limit**2 / F_SQUARED
        if z is not None:
            score, z2 = z, z**2
        elif sigma2 is not None:
            score, z2 = _score(d, sigma2), d**2 / sigma2
        else:
            raise Invalid(Message("Give R, the provider's standard deviation, or the provider's z."), field="sigma_pt")
        half = None if limit is None else root(limit**2 / 2)
        within = None if limit is None else not exceeds(2 * d**2, limit**2)
        both2 = None if u is None or u_assigned is None else u**2 + u_assigned**2
        result = Proficiency(
            value=value,
            assigned=assigned,
            difference=d,
            R=limit,
            lower=None if half is None else assigned - half,
            upper=None if half is None else assigned + half,
            within=within,
            sigma_pt=sigma_pt or (None if sigma2 is None else root(sigma2)),
            sigma_given=sigma_pt is not None,
            z=score,
            z_given=z is not None,
            u_assigned=u_assigned,
            u=u,
            z_prime=None if sigma2 is None or u_assigned is None else _score(d, sigma2 + u_assigned**2),
            zeta=_score(d, both2) if both2 else None,
            En=_score(d, 4 * both2) if both2 else None,
            rating=RATINGS[exceeds(z2, Decimal(4)) + (not exceeds(Decimal(9), z2))],
            passed=within is not False and exceeds(Decimal(4), z2),
        )
        return replace(result, warnings=tuple(_warnings(result)))


def _score(d: Decimal, variance: Decimal) -> Decimal:
    return root(d**2 / variance).copy_sign(d)


def _warnings(result: Proficiency) -> Iterator[Notice]:
    if result.z_given and (message := _disagreement(result)):
        yield Notice("z_disagrees", message)
    sigma, u_assigned = result.sigma_pt, result.u_assigned
    if sigma is not None and u_assigned is not None and exceeds(u_assigned, Decimal("0.3") * sigma):
        message = Message("The uncertainty of the assigned value is not negligible, so z′ says more than z.")
        yield Notice("uncertain_assigned", message)
    if result.u is not None and result.zeta is None:
        message = Message("ζ needs the uncertainties of both the result and the assigned value, and not both as 0.")
        yield Notice("no_zeta", message)


def _disagreement(result: Proficiency) -> Message | None:
    z, d = result.z, result.difference
    if result.sigma_pt is None or not result.sigma_given:
        # The provider's σ_pt is unknown and need not be R/f, so only the sign can be checked.
        if z * d < 0 or (not d and abs(z) >= 1):
            return Message("The provider's z = %(z)s does not fit the deviation of %(d)s. Check both.", z=z, d=d)
        return None
    own = d / result.sigma_pt
    # The provider works from unrounded figures, and may print z′ in place of z.
    slack = max(Decimal("0.1"), Decimal(5).scaleb(min(0, int(z.as_tuple().exponent)) - 1)) + abs(z) / 20
    for score in (own, result.z_prime):
        if score is not None and abs(z - score) <= slack and (abs(z) < 2) == (abs(score) < 2):
            return None
    return Message(
        "The provider's z = %(z)s is kept, but the figures give %(own)s. Check them.", z=z, own=shown_score(own)
    )


def uncertainty_too_small(zetas: Sequence[Decimal | None]) -> Message | None:
    """|ζ| > 2 in two of the last five rounds that have a ζ. With a right uncertainty, the chance of that is 2 %."""
    recent = [zeta for zeta in zetas if zeta is not None][-RECENT_ROUNDS:]
    beyond = sum(exceeds(zeta.copy_abs(), Decimal(2)) for zeta in recent)
    if beyond < 2:
        return None
    return Message(
        "|ζ| exceeded 2 in %(beyond)s of the last %(rounds)s rounds: the stated uncertainty is too small.",
        beyond=beyond,
        rounds=len(recent),
    )


@dataclass(frozen=True, slots=True, kw_only=True)
class Comparison:
    """`difference` is the lab's result less the other's."""

    value: Decimal
    other: Decimal
    mean: Decimal
    difference: Decimal
    R: Decimal
    passed: bool
    warnings: tuple[Notice, ...] = ()

    def verdict(self, unit: str) -> Message:
        d, R = (amount(each, unit) for each in told_apart(self.difference.copy_abs(), self.R))
        if self.passed:
            return Message("Passed: the two labs differ by %(d)s, which is within R = %(R)s.", d=d, R=R)
        return Message("Failed: the two labs differ by %(d)s, which exceeds R = %(R)s.", d=d, R=R)

    def working(self, unit: str) -> list[Step]:
        both, R = (self.value, self.other), told_apart(self.difference.copy_abs(), self.R)[1]
        return [
            Step(Message("Difference"), "d", "x_1 − x_2", filled("{} − {}", *both), self.difference, unit),
            Step(Message("Mean"), "x̄", "(x_1 + x_2) / 2", filled("({} + {}) / 2", *both), self.mean, unit),
            Step(Message("Reproducibility"), "R", "R(x̄)", filled("R({})", self.mean), R, unit),
        ]


def judge_comparison(*, value: Decimal, other: Decimal, R: LimitAt) -> Comparison:
    """Two labs agree if they differ by at most R, taken at their mean (ISO 5725-6)."""
    mean, difference = series.mean((value, other)), WIDE.subtract(value, other)
    limit = series.limit_at(R, mean, "R")
    passed = not exceeds(difference.copy_abs(), limit)
    return Comparison(value=value, other=other, mean=mean, difference=difference, R=limit, passed=passed)
