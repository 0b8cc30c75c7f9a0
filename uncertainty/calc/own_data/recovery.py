"""Trueness from a recovery, on a reference or a spiked sample (SAS guide)."""

from dataclasses import dataclass
from decimal import Decimal, localcontext

from common.errors import Invalid, Notice
from common.formulas.arithmetic import SETTLED
from common.messages import Message
from methods.calc import series
from methods.calc.series import WIDE, exceeds, filled, root, shown
from methods.calc.trueness import Trueness
from uncertainty.calc.own_data import checks
from uncertainty.calc.own_data.figures import ZERO, Curve, Figures, Line
from uncertainty.calc.own_data.inputs import Spike
from uncertainty.calc.own_data.precision import Precision
from uncertainty.calc.own_data.sheet import Sheet


@dataclass(frozen=True, slots=True)
class Recovery:
    Q: Decimal
    u_Q: Decimal

    @property
    def significant(self) -> bool:
        """|1 − Q| > 2u_Q, as for a bias. The last digits of a quotient and a root decide nothing."""
        with localcontext(WIDE):
            return exceeds(abs(1 - self.Q), 2 * self.u_Q + self.Q * Decimal("1e-40"))


def recovery_of_reference(sheet: Sheet, found: Trueness) -> Recovery:
    Q, u_Q = found.recovery, found.u_recovery
    if Q is None or u_Q is None:
        raise Invalid(Message("There is no recovery for a reference value of 0."), field="references")
    _require_found(Q, "references")
    level = sheet.add_series(found.values)
    printed = sheet.add(
        Message("Recovery"), "Q", "x̄ / x_ref", filled("{} / {}", level, found.reference), Q, "", beside=u_Q
    )
    figures = shown(found.s), found.n, printed, shown(found.u_reference), found.reference.copy_abs()
    numbers = filled("√({}² / {} + {}² · {}²) / {}", *figures)
    sheet.add(Message("Uncertainty of the recovery"), "u_Q", "√(s² / n + Q² · u_ref²) / |x_ref|", numbers, u_Q, "")
    return Recovery(Q, u_Q)


def recovery_of_spike(sheet: Sheet, precision: Precision, spike: Spike) -> Recovery:
    checks.require_series(spike.values, "values")
    checks.require_finite([spike.background], "values")
    series.require_positive(added=spike.added)
    series.require_not_negative(values=spike.u_background, added=spike.u_added)
    precision.judge(sheet, spike.values)
    sheet.levels.append(series.mean(spike.values))
    n, variance = len(spike.values), series.variance(spike.values)
    with localcontext(WIDE):
        Q = (series.total(spike.values) / n - spike.background) / spike.added
        # Q·√((s²/n + u₀²)/(c̄ − c₀)² + (u_spike/c_spike)²), with Q drawn into the root.
        u_Q = root((variance / n + spike.u_background**2 + (Q * spike.u_added) ** 2) / spike.added**2)
    _require_found(Q, "values")
    numbers = filled("({} − {}) / {}", sheet.add_series(spike.values), spike.background, spike.added)
    printed = sheet.add(Message("Recovery"), "Q", "(x̄ − c_0) / c_spike", numbers, Q, "", beside=u_Q)
    figures = shown(root(variance)), n, shown(spike.u_background), printed, shown(spike.u_added), spike.added
    formula = "√(s² / n + u_0² + Q² · u_spike²) / c_spike"
    numbers = filled("√({}² / {} + {}² + {}² · {}²) / {}", *figures)
    sheet.add(Message("Uncertainty of the recovery"), "u_Q", formula, numbers, u_Q, "")
    return Recovery(SETTLED.plus(Q), u_Q)


def _require_found(Q: Decimal, field: str) -> None:
    if Q <= 0:
        raise Invalid(Message("The recovery must be greater than 0. Check the results."), field=field)


def warn_unless(sheet: Sheet, significant: bool) -> None:
    """A correction that was asked for is applied even where chance would explain the bias."""
    if not significant:
        message = Message("The bias is not significant: it is at most twice its uncertainty.")
        sheet.warn(Notice("needless_correction", message))


def with_factor(sheet: Sheet, precision: Precision, recovery: Recovery) -> Figures:
    """y/Q, which contributes u_Q/Q."""
    Q, u_Q = recovery.Q, recovery.u_Q
    warn_unless(sheet, recovery.significant)
    percent = SETTLED.divide(u_Q.scaleb(2, WIDE), Q)
    numbers = filled("100 · {} / {}", shown(u_Q), shown(Q, u_Q))
    sheet.add(Message("Uncertainty from trueness"), "u_true", "100 · u_Q / Q", numbers, percent, "%")
    return Figures(precision.curve, Curve(relative=percent), Line(ZERO, SETTLED.divide(1, Q)))


def without_factor(sheet: Sheet, precision: Precision, recovery: Recovery, k: Decimal) -> Figures:
    """u_Q alone, unless Q differs from 1: then U has to span the deviation too."""
    Q, u_Q = recovery.Q, recovery.u_Q
    u, formula, numbers = u_Q, "100 · u_Q", filled("100 · {}", shown(u_Q))
    if recovery.significant:
        with localcontext(WIDE):
            u = root(((1 - Q) / k) ** 2 + u_Q**2)
        formula = "100 · √(((1 − Q) / k)² + u_Q²)"
        numbers = filled("100 · √(((1 − {}) / {})² + {}²)", shown(Q, u_Q), k, shown(u_Q))
    percent = SETTLED.multiply(u, 100)
    sheet.add(Message("Uncertainty from trueness"), "u_true", formula, numbers, percent, "%")
    return Figures(precision.curve, Curve(relative=percent))
