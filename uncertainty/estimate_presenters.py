"""An estimate as its page, its PDF and the verification report show it: from what it has stored alone."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from common.display import facts, language, say, span, with_unit
from common.errors import Notice, Refusal
from common.formatting import round_significant
from methods.calc.scope import Span
from uncertainty.budget_presenters import present_budget
from uncertainty.calc.budget import BudgetRule
from uncertainty.calc.evaluation import Evaluation, Result
from uncertainty.calc.own_data import OwnData
from uncertainty.calc.rounding import round_k
from uncertainty.calc.wording import state
from uncertainty.charts import uncertainty_chart
from uncertainty.models import Estimate

_LEVELS = 4
MODES = {
    "absolute": gettext_lazy("The same u for every result"),
    "relative": gettext_lazy("u in proportion to the result"),
    "model": gettext_lazy("The model, with inputs that come with each result"),
    "both": gettext_lazy("A constant and a proportional part"),
}
INTERVALS = {
    "linear": gettext_lazy("± U of the linear budget"),
    "symmetric": gettext_lazy("Monte Carlo: symmetric interval"),
    "shortest": gettext_lazy("Monte Carlo: shortest interval"),
}


def estimate_facts(estimate: Estimate) -> list[tuple[Any, Any]]:
    rule: Any = estimate.rule
    frame = getattr(rule, "frame", rule)
    validity = estimate.validity
    return [
        *facts(estimate, "approach", "name", "standard", "unit", "resolution", "rounding"),
        (_("Holds for"), validity and f"{say(validity.matrices)}, {span(validity.low, validity.high, estimate.unit)}"),
        (_("Over the range"), MODES.get(getattr(rule, "mode", None) or getattr(rule, "scale", ""))),
        (_("Interval"), INTERVALS.get(getattr(rule, "interval", ""))),
        (_("Coverage factor k"), round_k(estimate.k)),
        *(
            (each.name, "u = " + with_unit(each.u, "%" if each.relative else estimate.unit))
            for each in getattr(frame, "extra", ())
        ),
        (_("Sampling included"), frame.includes_sampling),
        (_("Known effects left out"), frame.omitted),
        (_("Justification"), getattr(rule, "justification", "")),
    ]


def levels_across(low: Decimal, high: Decimal, steps: int = _LEVELS) -> list[Decimal]:
    exact = [low + (high - low) * step / steps for step in range(1, steps)]
    digits = max(2, max(abs(low), abs(high)).adjusted() - (high - low).adjusted() + 2)
    return sorted({low, high, *(level for each in exact if low < (level := round_significant(each, digits)) < high)})


@dataclass(frozen=True)
class _Typical:
    """Lets `state` word an estimate's typical figures."""

    estimate: Estimate

    def evaluate(self, result: Result) -> Evaluation:
        return self.estimate.typical(result.value, result.matrix)


def uncertainty_rows(estimate: Estimate, scope: Sequence[Span]) -> list[dict[str, Any]]:
    """Sample statements across the range."""
    rows, wording = [], estimate.wording(language())
    typical: Any = _Typical(estimate)
    for part in scope:
        for level in levels_across(part.low, part.high):
            try:
                rows.append(
                    {
                        "matrix": part.matrix,
                        "level": level,
                        "stated": state(typical, Result(level, matrix=part.matrix), wording),
                    }
                )
            except Refusal:
                continue
    return rows


def warnings_of(estimate: Estimate) -> Sequence[Notice]:
    """What speaks against the data behind it."""
    return estimate.rule.warnings if isinstance(estimate.rule, OwnData) else ()


def present_estimate(estimate: Estimate, scope: Sequence[Span], precision: Sequence[Any] = ()) -> dict[str, Any]:
    rule, name = estimate.rule, estimate.wording(language()).measurand
    shown = {
        "estimate": estimate,
        "facts": estimate_facts(estimate),
        "chart": scope and uncertainty_chart(estimate, scope),
        "variables": [f"{variable} = {say(value)}" for variable, value in rule.variables.items()],
        "rows": uncertainty_rows(estimate, scope),
        "precision": precision if estimate.approach == Estimate.Kind.REPRODUCIBILITY else (),
        "origins": [
            (each["label"], reverse(f"{each['kind'].partition('.')[2]}-detail", args=[each["id"]]))
            for each in estimate.sources
        ],
    }
    if isinstance(rule, BudgetRule):
        return shown | {"budget": present_budget(rule.budget, rule.simulation, name=name, unit=estimate.unit)}
    return shown | {"steps": rule.derivation(), "notices": rule.warnings} if isinstance(rule, OwnData) else shown
