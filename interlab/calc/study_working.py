"""The working behind a level's precision (ISO 5725-2, 7.4)."""

from decimal import Decimal
from typing import TYPE_CHECKING

from common.formatting import round_significant, to_decimal
from common.messages import Message
from common.working import Step
from methods.calc.precision import F
from methods.calc.series import filled, shown

if TYPE_CHECKING:
    from interlab.calc.study import Level


def short(value: float, *beside: float) -> Decimal:
    """A float for a working, without the noise in its last digits."""
    return shown(Decimal(f"{value:.15g}"), *map(to_decimal, beside))


def level_steps(level: "Level", unit: str, intermediate: bool) -> list[Step]:
    p, n, s_d, s_R = level.p, level.n, short(level.s_d), short(level.s_R)
    between, overall = ("s_between", "s_I") if intermediate else ("s_L", "s_R")
    if intermediate:
        name, limit = Message("Intermediate precision"), (Message("Intermediate precision limit"), "R_I")
    else:
        name, limit = Message("Reproducibility standard deviation"), (Message("Reproducibility"), "R")
    numbers = filled("{} / {}", short(level.mean * n, level.s_R), n)
    steps = [Step(Message("Mean"), "m", "Σnᵢȳᵢ / Σnᵢ", numbers, short(level.mean, level.s_R), unit)]
    of_means = filled("√({} / {})", short(level.s_d**2 * (p - 1)), p - 1)
    if level.s_r is None or level.s_L is None or level.r is None:
        steps.append(Step(name, overall, "√(Σ(yᵢ − m)² / (p − 1))", of_means, s_R, unit))
    else:
        s_r, s_L, n_bar = short(level.s_r), short(level.s_L), short(level.n_bar)
        within = filled("√({} / {})", short(level.s_r**2 * (n - p)), n - p)
        sizes = filled("({} − {} / {}) / {}", n, sum(cell.n**2 for cell in level.cells), n, p - 1)
        steps += [
            Step(Message("Repeatability standard deviation"), "s_r", "√(Σ(nᵢ − 1)sᵢ² / Σ(nᵢ − 1))", within, s_r, unit),
            Step(Message("Scatter of the group means"), "s_d", "√(Σnᵢ(ȳᵢ − m)² / (p − 1))", of_means, s_d, unit),
            Step(Message("Results per group"), "n̄", "(Σnᵢ − Σnᵢ² / Σnᵢ) / (p − 1)", sizes, n_bar),
            Step(
                Message("Standard deviation between groups"),
                between,
                "√max(0; (s_d² − s_r²) / n̄)",
                filled("√max(0; ({}² − {}²) / {})", s_d, s_r, n_bar),
                s_L,
                unit,
            ),
            Step(name, overall, f"√({between}² + s_r²)", filled("√({}² + {}²)", s_L, s_r), s_R, unit),
            _limit_step(Message("Repeatability"), "r", "s_r", s_r, level.r, unit),
        ]
    return [*steps, _limit_step(*limit, overall, s_R, level.R, unit)]


def _limit_step(label: Message, symbol: str, of: str, s: Decimal, limit: float, unit: str) -> Step:
    """ISO 5725-6, 4.1."""
    formula = filled("{} · √2 · " + of, Decimal("1.96"))
    return Step(label, symbol, formula, filled("{} · {}", round_significant(F, 4), s), short(limit), unit)
