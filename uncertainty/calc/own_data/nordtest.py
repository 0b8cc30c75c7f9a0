"""The formulas of Nordtest TR 537 and ISO 11352. All figures are on one scale, such as percent."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal, localcontext

from common.errors import Invalid, Notice
from common.messages import Message
from methods.calc import series
from methods.calc.series import WIDE, root
from methods.calc.trueness import ENOUGH_FOR_ESTIMATE
from uncertainty.calc.expansion import FIGURES, check_expansion
from uncertainty.calc.own_data import checks
from uncertainty.calc.own_data.figures import hypot

ENOUGH_ROUNDS = 6
_ROBUST = Decimal("1.25")  # ISO 13528


@dataclass(frozen=True, slots=True)
class Bias:
    """`rms_bias` is None for a reference material."""

    rms_bias: Decimal | None
    u_reference: Decimal
    u_bias: Decimal
    warnings: tuple[Notice, ...]


def assigned_uncertainty(s_R: Decimal, labs: int, robust: bool) -> Decimal:
    """s_R/√labs, and a quarter more for a robust value."""
    series.require_not_negative(rounds=s_R)
    with localcontext(WIDE):
        return root((s_R * _ROBUST if robust else s_R) ** 2 / labs)


def bias_from_rounds(biases: Sequence[Decimal], u_assigned: Sequence[Decimal]) -> Bias:
    """u_bias = √(RMS² + u_ref²), where u_ref is the plain mean over the rounds."""
    if not biases:
        raise Invalid(Message("Give at least one proficiency test."), field="rounds")
    with localcontext(WIDE):
        rms = root(series.total(bias**2 for bias in biases) / len(biases))
    u_reference, warnings = series.mean(u_assigned), []
    if len(biases) < ENOUGH_ROUNDS:
        message = Message(
            "An estimate of uncertainty needs %(least)s proficiency tests; this has %(n)s.",
            least=ENOUGH_ROUNDS,
            n=len(biases),
        )
        warnings.append(Notice("too_few_rounds", message))
    return Bias(rms, u_reference, hypot(rms, u_reference), tuple(warnings))


def bias_from_reference(bias: Decimal, s: Decimal, n: int, u: Decimal) -> Bias:
    """u_bias = √(bias² + s²/n + u_ref²)."""
    series.require_not_negative(reference=min(s, u))
    warnings = [] if s else [series.no_spread()]
    if n < ENOUGH_FOR_ESTIMATE:
        warnings.append(checks.too_few(n, ENOUGH_FOR_ESTIMATE))
    with localcontext(WIDE):
        return Bias(None, u, root(bias**2 + s**2 / n + u**2), tuple(warnings))


def combined(u_Rw: Decimal, bias: Bias, k: Decimal = Decimal(2)) -> tuple[Decimal, Decimal]:
    """u = √(u_Rw² + u_bias²), and U."""
    series.require_positive(u_Rw=u_Rw)
    check_expansion(k, ())
    u = hypot(u_Rw, bias.u_bias)
    return u, FIGURES.multiply(k, u)
