"""The law of propagation of uncertainty (GUM 5), in decimal arithmetic, since a statement rounds its figures."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Context, Decimal, localcontext

from common.errors import Invalid, about
from common.formulas.derivatives import derivatives
from common.messages import Message
from uncertainty.calc.budget.definition import Budget
from uncertainty.calc.budget.inputs import Input
from uncertainty.calc.budget.student import t_factor
from uncertainty.calc.expansion import FIGURES

WIDE = Context(prec=50)

_ZERO = Decimal(0)
# Between these, a figure and its square are ordinary floats.
_SMALLEST, _LARGEST = Decimal("1e-120"), Decimal("1e120")
_denoised = Context(prec=24).plus


@dataclass(frozen=True, slots=True)
class Term:
    """`part` is c·u, with its sign. Only an input without uncertainty may lack a sensitivity."""

    input: Input
    value: Decimal
    sensitivity: Decimal | None
    part: Decimal


@dataclass(frozen=True, slots=True)
class Propagation:
    """`covariance` is the sum of the covariance terms in u². `dof` is None if it is infinite."""

    budget: Budget
    terms: tuple[Term, ...]
    value: Decimal
    covariance: Decimal
    u: Decimal
    dof: Decimal | None

    @property
    def whole_dof(self) -> int | None:
        """Truncated (GUM G.4.1). Only correlations can take it below 1."""
        return None if self.dof is None else max(1, int(self.dof))

    @property
    def k(self) -> Decimal:
        if self.budget.coverage is not None:
            return t_factor(self.budget.coverage, self.whole_dof)
        return self.budget.k or Decimal(2)

    @property
    def U(self) -> Decimal:
        return FIGURES.multiply(self.k, self.u)

    @property
    def correlated(self) -> set[str]:
        """The inputs that have a covariance term."""
        counting = {term.input.name for term in self.terms if term.part}
        return {name for a, b, r in self.budget.correlations if r and {a, b} <= counting for name in (a, b)}

    @property
    def dominant_rectangle(self) -> Input | None:
        """A rectangular input beside which all others together come to at most 0.3 of it (EA-4/02, S9.14)."""
        largest = max(self.terms, key=lambda term: term.part.copy_abs())
        each = largest.input
        if each.kind != "rectangular" or each.dof or not largest.part or each.name in self.correlated:
            return None
        return each if _denoised(WIDE.power(WIDE.divide(self.u, largest.part), 2)) <= Decimal("1.09") else None


def propagate_exactly(budget: Budget, given: Mapping[str, Decimal] | None = None) -> Propagation:
    """At the stored values, except for those `given`."""
    values = {each.name: each.estimate for each in budget.inputs} | dict(given or {})
    with about("model"):
        value = budget.formula.evaluate(values)
    slopes = derivatives(budget.formula.tree, values)
    terms = tuple(_term(each, values[each.name], slopes.get(each.name, _ZERO)) for each in budget.inputs)
    parts = {term.input.name: term.part for term in terms}
    sizes = (value, *parts.values(), *slopes.values())
    if any(size and size.copy_abs() > _LARGEST for size in sizes) or 0 < max(map(abs, parts.values())) < _SMALLEST:
        raise Invalid(Message("The model gives figures that are too large or too small to work with."), field="model")
    with localcontext(WIDE):
        squares = sum((part**2 for part in parts.values()), _ZERO)
        covariance = 2 * sum((parts[a] * parts[b] * r for a, b, r in budget.correlations), _ZERO)
        variance = squares + covariance  # GUM 5.2.2
        if variance <= squares.scaleb(-40):  # at r = ±1 the terms may cancel, and leave only their rounding
            variance = _ZERO
        # Welch–Satterthwaite, GUM G.4.1. Denoised, since an exact 3 must not be truncated to 2.
        spread = sum((term.part**4 / term.input.freedom for term in terms if term.input.freedom), _ZERO)
        dof = _denoised(variance**2 / spread) if variance and variance**2 < spread * _LARGEST else None
    return Propagation(budget, terms, value, covariance, FIGURES.sqrt(variance), dof)


def _term(each: Input, value: Decimal, slope: Decimal | None) -> Term:
    if slope is None and each.u:
        message = Message(
            "At these values the model has no derivative with respect to %(name)s, as with a root or an absolute "
            "value of 0.",
            name=each.name,
        )
        raise Invalid(message, field="model")
    return Term(each, value, slope, WIDE.multiply(slope or _ZERO, each.u))
