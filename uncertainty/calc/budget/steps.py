"""The working of a budget, rounded for display."""

from collections.abc import Mapping
from decimal import Decimal

from common.formatting import round_places, round_significant
from common.formulas import Formula
from common.messages import Joined, Message
from common.working import Step
from uncertainty.calc.budget.inputs import DIVISORS, Input
from uncertainty.calc.budget.propagation import WIDE, Propagation, Term


class _ModelText(Message):
    __slots__ = ("formula", "values")

    def __init__(self, formula: Formula, values: Mapping[str, Decimal] | None = None) -> None:
        super().__init__("")
        self.formula, self.values = formula, values

    def text(self, language: str) -> str:
        return self.formula.shown(language, self.values)


def beside(value: Decimal, u: Decimal) -> Decimal:
    """A computed value, down to the place of its uncertainty's fourth digit."""
    rounded = round_places(value, max(0, 3 - u.adjusted())) if u else round_significant(value, 12)
    return value if value == rounded and len(str(value)) < len(str(rounded)) else rounded


def propagation_steps(figures: Propagation, unit: str, symbol: str = "u") -> list[Step]:
    formula = figures.budget.formula
    values = {term.input.name: _shown_value(term) for term in figures.terms}
    y = beside(figures.value, figures.u)
    steps = [Step(Message("Value of the model"), "y", _ModelText(formula), _ModelText(formula, values), y, unit)]
    for term in figures.terms:
        if term.input.u and term.input.name in formula.names:
            steps += [_input_step(term.input), _contribution_step(term, unit)]
    law = "Σ(c_i · u_i)²"
    squares: list[object] = [Joined("", _size(term), "²") for term in figures.terms if term.part] or [0]
    filled = Joined(" + ", *squares)
    if figures.correlated:
        law += " + 2 · Σ c_i · c_j · u_i · u_j · r_ij"
        sign = " − " if figures.covariance < 0 else " + "
        filled = Joined(sign, filled, round_significant(figures.covariance.copy_abs(), 4))
    u = round_significant(figures.u, 3 if symbol == "u" else 4)
    return [*steps, Step(Message("Combined standard uncertainty"), symbol, f"√({law})", _root(filled), u, unit)]


def coverage_steps(figures: Propagation) -> list[Step]:
    steps = []
    if figures.dof is not None:
        terms = (Joined("⁴ / ", _size(t), t.input.freedom) for t in figures.terms if t.part and t.input.freedom)
        filled = Joined("", round_significant(figures.u, 4), "⁴ / (", Joined(" + ", *terms), ")")
        # Cut, not rounded: 13,98 counts as 13, which 14,0 would hide.
        dof = Decimal(int(WIDE.scaleb(figures.dof, 2))).scaleb(-2, WIDE)
        steps.append(Step(Message("Effective degrees of freedom"), "ν_eff", "u⁴ / Σ((c_i · u_i)⁴ / ν_i)", filled, dof))
    if figures.budget.coverage is not None:
        filled = Joined("", "t(", figures.budget.coverage, "; ", figures.whole_dof or "∞", ")")
        steps.append(Step(Message("Coverage factor"), "k", "t(p; ν_eff)", filled, shown_k(figures)))
    return steps


def expanded_step(figures: Propagation, unit: str) -> Step:
    filled = Joined(" · ", shown_k(figures), round_significant(figures.u, 3))
    return Step(Message("Expanded uncertainty"), "U", "k · u", filled, round_significant(figures.U, 3), unit)


def shown_k(figures: Propagation) -> Decimal:
    return figures.k if figures.budget.coverage is None else round_significant(figures.k, 4)


def _shown_value(term: Term) -> Decimal:
    is_mean = term.input.kind == "readings" and term.value == term.input.estimate
    return beside(term.value, term.input.u) if is_mean else term.value


def _input_step(each: Input) -> Step:
    formula: str
    filled: Message | str
    if each.kind == "u":
        formula, filled = "", ""
    elif each.kind == "readings":
        n = len(each.readings)
        formula, filled = "s / √n", Joined(" / √", round_significant(WIDE.multiply(each.u, WIDE.sqrt(n)), 4), n)
    elif each.kind == "certificate":
        formula, filled = "U / k", Joined(" / ", each.amount, each.parameter)
    elif each.kind == "trapezoidal":
        formula, filled = "a · √((1 + β²) / 6)", Joined("", each.amount, " · √((1 + ", each.parameter, "²) / 6)")
    else:
        formula, filled = f"a / √{DIVISORS[each.kind]}", Joined(" / √", each.amount, DIVISORS[each.kind])
    u = each.u if each.kind == "u" else round_significant(each.u, 4)
    return Step(Message("Standard uncertainty"), f"u({each.name})", formula, filled, u, each.unit)


def _contribution_step(term: Term, unit: str) -> Step:
    name, slope = term.input.name, round_significant(term.sensitivity or 0, 4)
    filled = Joined("", "|", slope, "| · ", round_significant(term.input.u, 4))
    return Step(Message("Contribution"), f"u(y; {name})", f"|∂y/∂{name}| · u({name})", filled, _size(term), unit)


def _size(term: Term) -> Decimal:
    return round_significant(term.part.copy_abs(), 4)


def _root(inner: Message) -> Message:
    return Joined("", "√(", inner, ")")
