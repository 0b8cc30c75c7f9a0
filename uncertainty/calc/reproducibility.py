"""Uncertainty from a method's reproducibility (ISO 21748, FAM LF 001)."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import pairwise
from typing import Any, Self

from common.errors import Invalid, Refusal, about
from common.formatting import round_significant
from common.formulas import parse_formula
from common.messages import Joined, Message
from common.working import Step
from methods.calc.limits import check_variables
from methods.calc.precision import F, Limit, Precision, check_r_within_R, covers, select_precision
from uncertainty.calc import notes
from uncertainty.calc.evaluation import MAX_REPLICATES, Evaluation, Result, check_result
from uncertainty.calc.expansion import (
    FIGURES,
    Component,
    check_expansion,
    combination_step,
    combine,
    component_steps,
    expand,
    expansion_steps,
)
from uncertainty.calc.given import GivenUncertainty
from uncertainty.calc.portable import Formulas, Piece, literal, piecewise, root_of_squares, spelt

__all__ = ["MAX_REPLICATES", "Component", "GivenUncertainty", "Reproducibility", "check_variables"]

_F = "(1.96 * sqrt(2.0))"


@dataclass(frozen=True, slots=True)
class Reproducibility:
    """u = R(x)/f, less for a mean of replicates, more with `extra` effects that the ring trial did not cover."""

    precision: tuple[Precision, ...]
    unit: str
    k: Decimal = Decimal(2)
    extra: tuple[Component, ...] = ()
    includes_sampling: bool = False
    omitted: str = ""
    _notes: dict[tuple[bool, str, int], Message] = field(default_factory=dict, init=False, compare=False, repr=False)

    def __post_init__(self) -> None:
        check_expansion(self.k, self.extra)

    @property
    def variables(self) -> dict[str, Decimal]:
        return dict.fromkeys(sorted({name for each in self.precision for name in each.variables}), Decimal(1))

    def covers(self, matrix: str, low: Decimal, high: Decimal) -> bool:
        return covers(self.precision, matrix, low, high)

    @property
    def only_level(self) -> None:
        return None

    def pieces(self, matrix: str, low: Decimal, high: Decimal) -> list[Piece]:
        extra = [each.formula("x") for each in self.extra]

        def formulas(x: Decimal) -> Formulas:
            precision = select_precision(self.precision, x, matrix, self.unit)
            R, r = _limit_formula(precision.R, x, low), precision.r and _limit_formula(precision.r, x, low)
            mean = f"sqrt(pow({R}, 2.0) - pow({r}, 2.0) * (1.0 - 1.0 / replicates)) / {_F}"
            u = root_of_squares(f"({R}) / {_F}", *extra)
            return Formulas.expanded(u, self.k, u_of_mean=root_of_squares(mean, *extra) if r else None)

        limits = [limit for each in self.precision for limit in (each.R, each.r) if limit]
        cuts = [
            *(end for each in self.precision for end in each.bounds),
            *(x for each in limits for x, _ in each.points),
        ]
        return piecewise(low, high, cuts, formulas)

    def evaluate(self, result: Result) -> Evaluation:
        precision, R, r = self._limits(result)
        x, n = result.value, result.replicates
        u = FIGURES.divide(R, F)
        if r is not None and n > 1:
            # u² = s_R² − s_r²(1 − 1/n), arranged so that nothing cancels when r is close to R.
            between = FIGURES.multiply(FIGURES.subtract(R, r), FIGURES.add(R, r))
            u = FIGURES.divide(FIGURES.sqrt(FIGURES.fma(r, FIGURES.divide(r, n), between)), F)
        return expand(x, combine(u, self.extra, x), self.k, self.unit, R, self._note(precision, n))

    def working(self, result: Result) -> list[Step]:
        evaluation = self.evaluate(result)
        precision, R, r = self._limits(result)
        n, unit = result.replicates, self.unit
        steps = [_limit_step(Message("Reproducibility"), "R", precision.R, R, result, unit)]
        if n == 1 and not self.extra:
            steps.append(_deviation_step(Message("Standard uncertainty"), "u", "R", R, 3, unit))
            return steps + expansion_steps(evaluation, unit)
        steps.append(_deviation_step(Message("Reproducibility standard deviation"), "s_R", "R", R, 4, unit))
        formula, filled = "s_R²", Joined("", steps[-1].result, "²")
        if n > 1 and precision.r and r is not None:
            steps.append(_limit_step(Message("Repeatability"), "r", precision.r, r, result, unit))
            steps.append(_deviation_step(Message("Repeatability standard deviation"), "s_r", "r", r, 4, unit))
            formula += " − s_r² · (1 − 1/n)"
            filled = Joined("", filled, " − ", steps[-1].result, f"² · (1 − 1/{n})")
        components = component_steps(self.extra, result.value, unit)
        combination = combination_step(formula, filled, components, evaluation.u, unit)
        return [*steps, *components, combination, *expansion_steps(evaluation, unit)]

    def _limits(self, result: Result) -> tuple[Precision, Decimal, Decimal | None]:
        check_result(result, (name for each in self.precision for name in each.variables))
        x, variables = result.value, result.variables
        precision = select_precision(self.precision, x, result.matrix, self.unit)
        R, r = _limit_at(precision.R, "R", result), precision.r
        if result.replicates > 1:
            if r is None:
                raise Invalid(
                    Message("A mean of replicates needs the repeatability r. Give r, or state a single result."),
                    field="replicates",
                )
        # A single result does not need r. Yet where r can be had, r > R shows that the two were swapped.
        elif (
            r is None or (r.span and not r.span[0] <= x <= r.span[1]) or (r.variables and r.variables - set(variables))
        ):
            return precision, R, None
        r_at_x = _limit_at(r, "r", result)
        check_r_within_R(r_at_x, R, x)
        return precision, R, r_at_x

    def _note(self, precision: Precision, n: int) -> Message:
        key = (precision.ring_trial, precision.clause, n)
        if key not in self._notes:
            self._notes[key] = Joined(
                " ",
                _source(precision),
                *([Message("The result is the mean of %(n)s test results.", n=n)] if n > 1 else []),
                notes.normal_coverage(self.k),
                *notes.further_components(self.extra, self.unit),
                notes.sampling(self.includes_sampling, self.extra),
                *notes.left_out(self.omitted),
            )
        return self._notes[key]

    def to_json(self) -> dict[str, Any]:
        return {
            "precision": [each.to_json() for each in self.precision],
            "unit": self.unit,
            "k": str(self.k),
            "extra": [{"name": each.name, "u": str(each.u), "relative": each.relative} for each in self.extra],
            "includes_sampling": self.includes_sampling,
            "omitted": self.omitted,
        }

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        return cls(
            precision=tuple(Precision.from_json(each) for each in data["precision"]),
            unit=data["unit"],
            k=Decimal(str(data.get("k", 2))),
            extra=tuple(
                Component(each["name"], Decimal(str(each["u"])), each.get("relative", False))
                for each in data.get("extra", ())
            ),
            includes_sampling=data.get("includes_sampling", False),
            omitted=data.get("omitted", ""),
        )


def _limit_at(limit: Limit, name: str, result: Result) -> Decimal:
    try:
        return limit.at(result.value, result.variables)
    except Refusal:
        with about(name):  # entered only on failure, since a context manager costs as much as the formula
            raise


def _limit_formula(limit: Limit, x: Decimal, low: Decimal) -> str | None:
    """Of a table, the line between the points around x: at `low` the one that leads into the range."""
    if not limit.points:
        return spelt(parse_formula(limit.source).tree)
    around = [(a, b) for a, b in pairwise(limit.points) if a[0] <= x <= b[0]]
    if not around:
        return None
    x0, y0, x1, y1 = (literal(each) for point in around[-1 if x == low else 0] for each in point)
    return f"{y0} + ({y1} - {y0}) * (x - {x0}) / ({x1} - {x0})"


def _source(precision: Precision) -> Message:
    if precision.ring_trial:
        return Message("The uncertainty is derived from the reproducibility R found in ring trials (ISO 21748).")
    if precision.clause:
        return Message(
            "The uncertainty is derived from the reproducibility R of the test method (%(clause)s), "
            "following ISO 21748.",
            clause=precision.clause,
        )
    return Message("The uncertainty is derived from the reproducibility R of the test method, following ISO 21748.")


class _LimitText(Message):
    """A limit's formula in the reader's language, with a result's numbers filled in if there is one."""

    __slots__ = ("limit", "result")

    def __init__(self, limit: Limit, result: Result | None = None) -> None:
        super().__init__("")
        self.limit, self.result = limit, result

    def text(self, language: str) -> str:
        if self.result is None:
            return self.limit.shown(language)
        return self.limit.filled(language, self.result.value, self.result.variables)


def _limit_step(label: Message, symbol: str, limit: Limit, value: Decimal, result: Result, unit: str) -> Step:
    formula = Message("interpolated in the table") if limit.span else _LimitText(limit)
    return Step(label, symbol, formula, _LimitText(limit, result), round_significant(value, 4), unit)


def _deviation_step(label: Message, symbol: str, of: str, limit: Decimal, digits: int, unit: str) -> Step:
    formula = Joined("", of, " / (", Decimal("1.96"), " · √2)")
    filled = Joined(" / ", round_significant(limit, 4), round_significant(F, 4))
    return Step(label, symbol, formula, filled, round_significant(FIGURES.divide(limit, F), digits), unit)
