"""A validation as its page, the release and the report show it."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from common.display import Status, say, with_unit
from methods.experiment_presenters import outcome_of, present_outcome
from methods.models import Experiment
from uncertainty.calc.validation import CRITERIA, Criterion
from uncertainty.models import Finding, Validation
from uncertainty.selectors.validation import Line, answering_url


def requirement_text(validation: Validation, criterion: Criterion, requirement: Mapping[str, Any]) -> str:
    if requirement["limit"] is None:
        return requirement["text"]
    limit = with_unit(Decimal(requirement["limit"]), validation.unit_of(criterion))
    return f"{requirement['text']} {say(criterion.figure)} ≤ {limit}"


def figure_text(validation: Validation, finding: Finding) -> str:
    criterion = CRITERIA[finding.criterion]
    if finding.figure is None:
        return ""
    is_cc_alpha = finding.experiment and finding.experiment.kind == Experiment.Kind.LEGAL_LIMIT
    name = "CCα" if is_cc_alpha else say(criterion.figure)
    return f"{name} = {with_unit(finding.figure, validation.unit_of(criterion))}"


def _values(finding: Finding | None) -> list[str]:
    groups = finding.source["values"] if finding and finding.source else ()
    return [f"{name}: {'; '.join(say(Decimal(each)) for each in values)}" for name, values in groups]


def present_validation(
    validation: Validation, lines: Iterable[Line], limits: Mapping[str, Any], *, in_full: bool = False
) -> dict[str, Any]:
    """`in_full` adds each experiment with its raw data and plots."""
    rows = [
        {
            "title": line.criterion.title,
            "place": f"{line.entry.matrix}, {line.entry.range}",
            "requirement": requirement_text(validation, line.criterion, validation.requirements[line.criterion.name]),
            "finding": line.finding,
            "figure": line.finding and figure_text(validation, line.finding),
            "groups": _values(line.finding),
            "status": line.finding.status if line.finding else Status("idle", _("open")),
            "url": answering_url(validation, line),
        }
        for line in lines
    ]
    findings: list[Any] = [row["finding"] for row in rows if row["finding"]]
    experiments = dict.fromkeys(each.experiment for each in findings if in_full and each.experiment_id)
    stated = [f"{matrix}: < {with_unit(Decimal(limit), validation.measurand.unit)}" for matrix, limit in limits.items()]
    return {
        "validation": validation,
        "facts": [
            (_("Kind"), validation.get_kind_display()),
            (_("Purpose"), validation.purpose),
            (_("Stated below the quantification limit"), "\n".join(stated)),
        ],
        "rows": rows,
        "has_places": len({row["place"] for row in rows}) > 1,
        "experiments": [(each, present_outcome(outcome_of(each))) for each in experiments],
    }
