"""A lab's mean against a reference value: bias and recovery (BAM and SAS guides), and the verdict (ISO 5725-6)."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal, localcontext

from common.errors import Invalid, Notice
from common.formulas.arithmetic import SETTLED
from common.messages import Joined, Message
from common.units import has_relative_uncertainty
from common.working import Step
from methods.calc import series
from methods.calc.precision import check_r_within_R
from methods.calc.series import F_SQUARED, WIDE, LimitAt, amount, exceeds, filled, root, shown, told_apart

ENOUGH_FOR_ESTIMATE = 6


@dataclass(frozen=True, slots=True, kw_only=True)
class Trueness:
    """`allowed_bias` comes from r and R or, without them, is the tolerance. With neither, `passed` is None."""

    n: int
    mean: Decimal
    s: Decimal
    reference: Decimal
    u_reference: Decimal
    bias: Decimal
    u_bias: Decimal
    significant: bool
    recovery: Decimal | None
    u_recovery: Decimal | None
    u_trueness: Decimal
    s_V: Decimal | None
    u_corrected: Decimal | None
    u_uncorrected: Decimal | None
    r: Decimal | None
    R: Decimal | None
    allowed_bias: Decimal | None
    compatible: bool | None
    passed: bool | None
    warnings: tuple[Notice, ...]
    values: tuple[Decimal, ...] = field(repr=False)

    def _printed(self) -> tuple[Decimal, Decimal]:
        """The bias and what it is held against."""
        if self.allowed_bias is None:
            return shown(self.bias), Decimal(0)
        size, allowed = told_apart(self.bias.copy_abs(), self.allowed_bias)
        return size.copy_sign(self.bias) if size else shown(self.bias), allowed

    def verdict(self, unit: str) -> Message:
        bias, allowed = (amount(each, unit) for each in self._printed())
        sides = {"bias": bias, "allowed": allowed}
        if self.passed is None:
            first = Message("Not judged: the bias is %(bias)s, but there is neither R nor a tolerance.", bias=bias)
        elif self.compatible:
            first = Message("Passed: the bias of %(bias)s is within the ±%(allowed)s that the method allows.", **sides)
        elif self.compatible is False:
            first = Message("Failed: the bias of %(bias)s exceeds the ±%(allowed)s that the method allows.", **sides)
        elif self.passed:
            first = Message("Passed: the bias of %(bias)s is within the tolerance of ±%(allowed)s.", **sides)
        else:
            first = Message("Failed: the bias of %(bias)s exceeds the tolerance of ±%(allowed)s.", **sides)
        if self.significant:
            return Joined(" ", first, Message("The bias is significant: it is more than twice its uncertainty."))
        return Joined(" ", first, Message("The bias is not significant: it is at most twice its uncertainty."))

    def working(self, unit: str) -> list[Step]:
        n, s, u_ref = self.n, shown(self.s), shown(self.u_reference)
        level, bias, u_bias = shown(self.mean, self.s, self.bias), shown(self.bias), shown(self.u_bias)
        steps = [series.mean_step(self.values, level, unit), series.deviation_step(self.values, self.s, unit)]

        def add(label: Message, symbol: str, formula: str, numbers: Message, result: Decimal | None, unit: str) -> None:
            if result is not None:
                steps.append(Step(label, symbol, formula, numbers, result, unit))

        add(Message("Bias"), "Δ", "x̄ − x_ref", filled("{} − {}", level, self.reference), bias, unit)
        numbers = filled("√({}² / {} + {}²)", s, n, u_ref)
        add(Message("Uncertainty of the bias"), "u_Δ", "√(s² / n + u_ref²)", numbers, u_bias, unit)
        if self.r is not None and self.R is not None:
            for label, name, limit in (
                (Message("Repeatability"), "r", self.r),
                (Message("Reproducibility"), "R", self.R),
            ):
                add(label, name, f"{name}(x_ref)", filled(name + "({})", self.reference), shown(limit), unit)
            s_r = series.sigma_step(Message("Repeatability standard deviation"), "s_r", "r", self.r, unit)
            s_R = series.sigma_step(Message("Reproducibility standard deviation"), "s_R", "R", self.R, unit)
            steps += [s_r, s_R]
            numbers = filled("2 · √({}² / {} + {}² − {}²)", s_r.result, n, s_R.result, s_r.result)
            add(Message("Allowed bias"), "Δ_max", "2 · √(s_r² / n + s_R² − s_r²)", numbers, self._printed()[1], unit)
        elif self.allowed_bias is not None:
            steps.append(Step(Message("Tolerance"), "Δ_max", "", "", self.allowed_bias, unit))
        if self.recovery is not None and self.u_recovery is not None and has_relative_uncertainty(unit):
            Q = shown(self.recovery, self.u_recovery)
            add(Message("Recovery"), "Q", "x̄ / x_ref", filled("{} / {}", level, self.reference), Q, "")
            formula = "√(s² / n + Q² · u_ref²) / |x_ref|"
            numbers = filled("√({}² / {} + {}² · {}²) / {}", s, n, Q, u_ref, self.reference.copy_abs())
            add(Message("Uncertainty of the recovery"), "u_Q", formula, numbers, shown(self.u_recovery), "")
        numbers = filled("√({}² + {}²)", u_bias, bias)
        add(Message("Uncertainty from trueness"), "u_true", "√(u_Δ² + Δ²)", numbers, shown(self.u_trueness), unit)
        if self.s_V is not None and self.u_corrected is not None and self.u_uncorrected is not None:
            label, numbers = Message("Uncertainty of a corrected result"), filled("√({}² + {}²)", self.s_V, u_bias)
            add(label, "u_corr", "√(s_V² + u_Δ²)", numbers, shown(self.u_corrected), unit)
            label = Message("Uncertainty of an uncorrected result")
            numbers = filled("√({}² + {}² + {}²)", self.s_V, u_bias, bias)
            add(label, "u", "√(s_V² + u_Δ² + Δ²)", numbers, shown(self.u_uncorrected), unit)
        return steps


def judge_trueness(
    values: Sequence[Decimal],
    *,
    reference: Decimal,
    u_reference: Decimal,
    s_V: Decimal | None = None,
    r: LimitAt | None = None,
    R: LimitAt | None = None,
    tolerance: Decimal | None = None,
) -> Trueness:
    """r and R are taken at the reference value. Where they are given, they decide, and the tolerance does not."""
    variance, n = series.variance(values), len(values)
    series.require_not_negative(u_reference=u_reference)
    series.require_positive(s_V=s_V, tolerance=tolerance)
    if (r is None) != (R is None):
        raise Invalid(Message("Give both r and R, or neither."), field="R" if R is None else "r")
    r_ref = R_ref = compatible = recovery = u_recovery = None
    with localcontext(WIDE):
        mean = series.total(values) / n
        bias = mean - reference
        bias2, u_bias2 = bias**2, variance / n + u_reference**2
        allowed, passed = tolerance, None if tolerance is None else not exceeds(abs(bias), tolerance)
        if r is not None and R is not None:
            r_ref, R_ref = series.limit_at(r, reference, "r"), series.limit_at(R, reference, "R")
            check_r_within_R(r_ref, R_ref, reference)
            allowed2 = 4 * (r_ref**2 / n + R_ref**2 - r_ref**2) / F_SQUARED
            allowed = root(allowed2)
            passed = compatible = not exceeds(bias2, allowed2)
        if reference:
            Q = mean / reference
            # Q·√(s²/(n·x̄²) + u_ref²/x_ref²) with Q drawn into the root, so that it holds at x̄ ≤ 0 too.
            recovery, u_recovery = SETTLED.plus(Q), root((variance / n + (Q * u_reference) ** 2) / reference**2)
        return Trueness(
            n=n,
            mean=series.mean(values),
            s=root(variance),
            reference=reference,
            u_reference=u_reference,
            bias=SETTLED.plus(bias),
            u_bias=root(u_bias2),
            significant=exceeds(bias2, 4 * u_bias2),
            recovery=recovery,
            u_recovery=u_recovery,
            u_trueness=root(u_bias2 + bias2),
            s_V=s_V,
            u_corrected=None if s_V is None else root(s_V**2 + u_bias2),
            u_uncorrected=None if s_V is None else root(s_V**2 + u_bias2 + bias2),
            r=r_ref,
            R=R_ref,
            allowed_bias=allowed,
            compatible=compatible,
            passed=passed,
            warnings=_warnings(n, variance, reference, s_V, R is not None and tolerance is not None),
            values=tuple(values),
        )


def _warnings(
    n: int, variance: Decimal, reference: Decimal, s_V: Decimal | None, tolerance_unused: bool
) -> tuple[Notice, ...]:
    warnings = [] if variance else [series.no_spread()]
    if not reference:
        warnings.append(Notice("no_recovery", Message("There is no recovery for a reference value of 0.")))
    if tolerance_unused:
        message = Message("The tolerance is not used, since the method's r and R decide.")
        warnings.append(Notice("tolerance_unused", message))
    if s_V is not None and n < ENOUGH_FOR_ESTIMATE:
        warnings.append(too_few(n, ENOUGH_FOR_ESTIMATE))
    # The F-test, with s_V taken as known.
    if s_V is not None and (n - 1) * variance > series.chi2_critical(n - 1) * s_V**2:
        message = Message("The results scatter significantly more than the intermediate precision. Check both.")
        warnings.append(Notice("wider_than_s_V", message))
    return tuple(warnings)


def too_few(n: int, least: int) -> Notice:
    return Notice(
        "too_few", Message("An estimate of uncertainty needs %(least)s results; this has %(n)s.", least=least, n=n)
    )


def certificate_uncertainty(
    *, U: Decimal | None = None, k: Decimal | None = None, half_width: Decimal | None = None
) -> Decimal:
    """The standard uncertainty of a certified value: U/k, or a half-width over √3 (GUM, type B)."""
    series.require_not_negative(U=U, half_width=half_width)
    if half_width is not None:
        if U is not None or k is not None:
            raise Invalid(Message("Give either U and k, or a half-width, not both."), field="half_width")
        return root(WIDE.divide(WIDE.multiply(half_width, half_width), 3))
    if U is None:
        raise Invalid(Message("Give the certificate's U and k, or its half-width."), field="U")
    if k is None:
        raise Invalid(Message("Give the coverage factor k that the certificate states for U."), field="k")
    series.require_positive(k=k)
    return SETTLED.divide(U, k)
