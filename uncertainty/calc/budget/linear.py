"""The table of a budget: what each input contributes, and what they come to."""

from dataclasses import dataclass, field
from decimal import Decimal, localcontext

from common.errors import Notice
from common.working import Step
from uncertainty.calc.budget.cautions import cautions
from uncertainty.calc.budget.definition import Budget
from uncertainty.calc.budget.inputs import Input
from uncertainty.calc.budget.propagation import WIDE, Propagation, propagate_exactly
from uncertainty.calc.budget.steps import coverage_steps, expanded_step, propagation_steps


@dataclass(frozen=True, slots=True)
class Row:
    """`contribution` is |c|·u. `share` is in percent of the result's u², and None if that is 0."""

    input: Input
    value: float
    u: float
    dof: float | None
    sensitivity: float | None
    contribution: float
    share: float | None
    is_minor: bool


@dataclass(frozen=True, slots=True)
class Linear:
    """`dof` is None if infinite, and `covariance_share` without correlations. `exact` has the figures as Decimal."""

    value: float
    u: float
    dof: float | None
    k: float
    U: float
    worst_case: float
    covariance_share: float | None
    rows: tuple[Row, ...]
    warnings: tuple[Notice, ...]
    exact: Propagation = field(repr=False, compare=False)

    def working(self, unit: str) -> list[Step]:
        return [*propagation_steps(self.exact, unit), *coverage_steps(self.exact), expanded_step(self.exact, unit)]


def propagate(budget: Budget) -> Linear:
    exact = propagate_exactly(budget)

    def share(variance: Decimal) -> float | None:
        return float(100 * variance / exact.u**2) if exact.u else None

    with localcontext(WIDE):
        sizes = [abs(term.part) for term in exact.terms]
        largest = max(sizes)
        rows = tuple(
            Row(
                input=term.input,
                value=float(term.value),
                u=float(term.input.u),
                dof=_float(term.input.freedom),
                sensitivity=_float(term.sensitivity),
                contribution=float(size),
                share=share(size**2),
                is_minor=bool(largest) and float(size / largest) < 0.2,
            )
            for term, size in zip(exact.terms, sizes, strict=True)
        )
        return Linear(
            value=float(exact.value),
            u=float(exact.u),
            dof=_float(exact.dof),
            k=float(exact.k),
            U=float(exact.U),
            worst_case=float(sum(sizes)),
            covariance_share=share(exact.covariance) if exact.correlated else None,
            rows=rows,
            warnings=tuple(cautions(exact)),
            exact=exact,
        )


def _float(number: Decimal | None) -> float | None:
    return None if number is None else float(number)
