"""A sample's results with their decisions, as the pages show them."""

from collections.abc import Iterable
from typing import Any

from reports.calc import verdicts
from reports.presenters import decision_status, gauge_image
from reports.selectors.lines import Line


def _shown(line: Line) -> dict[str, Any]:
    judgement = line.judgement
    chance = judgement.probability if judgement else None
    return {
        "line": line,
        "status": decision_status(line.decision),
        "gauge": gauge_image(line.gauge()),
        "probability": None if chance is None else verdicts.percent(chance),
        "remarks": line.all_remarks,
        "steps": verdicts.working(judgement, line.unit) if judgement else [],
    }


def shown_lines(lines: Iterable[Line]) -> dict[str, Any]:
    """What `reports/lines.html` takes."""
    rows = [_shown(line) for line in lines]
    return {"rows": rows, "has_limits": any(row["line"].limit for row in rows)}
