"""Experiments as their pages, previews and the validation report show them."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from common import display
from methods.experiments import Outcome, kind_named
from methods.models import Experiment


def outcome_of(experiment: Experiment) -> Outcome:
    return kind_named(experiment.kind).evaluate(experiment.inputs, experiment.measurand.unit)


def _is_number(cell: Any) -> bool:
    return isinstance(cell, Decimal | float | int) and not isinstance(cell, bool)


def present_table(title: Any, header: Sequence[Any], rows: Sequence[Sequence[Any]]) -> dict[str, Any]:
    """Each cell comes with whether its column holds numbers, which are set to the right."""
    numeric = {column for row in rows for column, cell in enumerate(row) if _is_number(cell)}

    def cells(row: Sequence[Any]) -> list[tuple[Any, bool]]:
        return [(_cell(cell), column in numeric) for column, cell in enumerate(row)]

    return {"title": title, "header": cells(header), "rows": [cells(row) for row in rows]}


def _cell(value: Any) -> Any:
    if value is None or hasattr(value, "__html__") or hasattr(value, "get_absolute_url"):
        return display.show(value)
    return display.with_subscripts(value)


def present_outcome(outcome: Outcome) -> dict[str, Any]:
    """What `methods/outcome.html` shows. The charts come in rows of two, since a PDF cannot wrap them."""
    charts = list(outcome.charts())
    status = None if outcome.passed is None else display.outcome(outcome.passed)
    return {
        "finding": outcome.finding,
        "status": status,
        "notices": outcome.notices,
        "chart_rows": [charts[first : first + 2] for first in range(0, len(charts), 2)],
        "tables": [present_table(*table) for table in outcome.tables],
        "steps": outcome.steps,
    }
