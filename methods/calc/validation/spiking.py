"""How much of an added amount is found again (SAS guide)."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal, localcontext

from common.errors import Invalid, Notice
from common.formulas.arithmetic import SETTLED
from common.messages import Message
from common.working import Step
from methods.calc import series
from methods.calc.series import WIDE, amount, exceeds, filled, root, shown, told_apart
from methods.calc.validation.samples import few, require_count


@dataclass(frozen=True, slots=True, kw_only=True)
class Spiking:
    """`recovery`, `u_recovery` and `bias_percent` are in percent of the amount added."""

    mean_spiked: Decimal
    u_spiked: Decimal
    mean_unspiked: Decimal
    u_unspiked: Decimal
    added: Decimal
    u_added: Decimal
    recovery: Decimal
    u_recovery: Decimal
    bias_percent: Decimal
    passed: bool
    warnings: tuple[Notice, ...]

    def finding(self, unit: str) -> Message:
        parts = {
            "added": amount(self.added, unit),
            "recovery": amount(shown(self.recovery), "%"),
            "u": amount(shown(self.u_recovery), "%"),
        }
        if self.passed:
            return Message(
                "Of %(added)s added, %(recovery)s is recovered (u = %(u)s), "
                "which does not differ significantly from full recovery.",
                **parts,
            )
        return Message(
            "Of %(added)s added, %(recovery)s is recovered (u = %(u)s), "
            "which differs significantly from full recovery.",
            **parts,
        )

    def working(self, unit: str) -> list[Step]:
        u, u_0, Q, u_Q = (shown(x) for x in (self.u_spiked, self.u_unspiked, self.recovery, self.u_recovery))
        mean, mean_0 = shown(self.mean_spiked, self.added), shown(self.mean_unspiked, self.added)
        off, allowed = told_apart(self.bias_percent, SETTLED.multiply(2, self.u_recovery))
        found = filled("100 · ({} − {}) / {}", mean, mean_0, self.added)
        formula = "100 · √(u_x² + u_0² + (Q / 100)² · u_spike²) / c_spike"
        spread = filled("100 · √({}² + {}² + ({} / 100)² · {}²) / {}", u, u_0, Q, self.u_added, self.added)
        return [
            Step(Message("Mean of the spiked sample"), "x̄", "Σx / n", "", mean, unit),
            Step(Message("Uncertainty of that mean"), "u_x", "s / √n", "", u, unit),
            Step(Message("Mean of the unspiked sample"), "c_0", "Σx / n", "", mean_0, unit),
            Step(Message("Uncertainty of that mean"), "u_0", "s / √n", "", u_0, unit),
            Step(Message("Recovery"), "Q", "100 · (x̄ − c_0) / c_spike", found, Q, "%"),
            Step(Message("Uncertainty of the recovery"), "u_Q", formula, spread, u_Q, "%"),
            Step(Message("Bias"), "Δ", "|Q − 100|", filled("|{} − 100|", Q), off, "%"),
            Step(Message("Critical value"), "Δ_crit", "2 · u_Q", filled("2 · {}", u_Q), allowed, "%"),
        ]


def judge_spiking(
    spiked: Sequence[Decimal], unspiked: Sequence[Decimal], added: Decimal, u_added: Decimal = Decimal(0)
) -> Spiking:
    require_count(spiked, 3, "spiked")
    require_count(unspiked, 2, "unspiked")
    series.require_positive(added=added)
    series.require_not_negative(u_added=u_added)
    # An unspiked sample may well read 0 throughout.
    if not series.variance(spiked):
        raise Invalid(series.no_spread().message, field="spiked")
    mean, mean_0 = series.mean(spiked), series.mean(unspiked)
    if mean <= mean_0:
        message = Message("The spiked sample reads no higher than the unspiked one. Were the two swapped?")
        raise Invalid(message, field="spiked")
    warnings = few(len(spiked))
    with localcontext(WIDE):
        u2, u2_0 = series.variance(spiked) / len(spiked), series.variance(unspiked) / len(unspiked)
        Q = (mean - mean_0) / added
        u2_Q = (u2 + u2_0 + (Q * u_added) ** 2) / added**2
        if 4 * u2_Q >= Q**2:
            message = Message("The amount added is lost in the scatter of the results. Add more, or measure more.")
            raise Invalid(message, field="added")
        return Spiking(
            mean_spiked=mean,
            u_spiked=root(u2),
            mean_unspiked=mean_0,
            u_unspiked=root(u2_0),
            added=added,
            u_added=u_added,
            recovery=SETTLED.plus(100 * Q),
            u_recovery=root(10_000 * u2_Q),
            bias_percent=SETTLED.plus(100 * abs(Q - 1)),
            passed=not exceeds((Q - 1) ** 2, 4 * u2_Q),
            warnings=warnings,
        )
