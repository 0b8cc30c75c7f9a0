"""A report's content, made ready for its template."""

import base64
import math
from collections.abc import Iterable, Mapping, Sized
from datetime import date, datetime
from typing import Any

from django.utils.html import format_html
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from common.display import Status, say
from common.messages import Message
from reports.calc.conformity import Decision
from reports.calc.gauge import draw
from reports.calc.verdicts import LABELS

# A longer result is a rating in words, and takes the columns beside it too.
_FIGURE_LENGTH = 8
_TONES = {Decision.PASS: "good", Decision.FAIL: "bad", Decision.UNDECIDED: "idle"}


def tone_of(decision: str) -> str:
    return _TONES.get(Decision(decision), "warn")


def decision_status(decision: str | None) -> Status | None:
    return Status(tone_of(decision), LABELS[Decision(decision)]) if decision else None


def untested_text(names: Sized) -> str:
    """For where there is no room for the names, or the reader may not see them."""
    count = len(names)
    return ngettext("%(count)s limit not judged", "%(count)s limits not judged", count) % {"count": count}


def data_url(content: bytes, media_type: str) -> str:
    return f"data:{media_type};base64,{base64.b64encode(content).decode()}"


def gauge_image(figures: Mapping[str, Any] | None) -> SafeString | str:
    """It repeats what stands beside it, so it has no text of its own."""
    return (
        format_html('<img class="gauge" alt="" src="{}">', data_url(draw(figures), "image/svg+xml")) if figures else ""
    )


def _day(text: str | None) -> date | None:
    return date.fromisoformat(text) if text else None


def _period(results: list[Any]) -> str:
    days = sorted({date.fromisoformat(each["tested_on"]) for each in results})
    return say(Message("%(low)s to %(high)s", low=days[0], high=days[-1]) if len(days) > 1 else days)


def _mark(result: Mapping[str, Any]) -> str:
    marks = {"rating": _("Rating"), "subcontracted": _("Subcontracted")}
    is_outside = not result["released"] and result["kind"] != "subcontracted"
    return " · ".join(filter(None, (marks.get(result["kind"]), is_outside and _("Outside the released scope"))))  # type: ignore[arg-type]


def _row(result: Mapping[str, Any], has_uncertainty: bool) -> dict[str, Any]:
    judged = result["conformity"]
    is_text = len(result["printed"]) > _FIGURE_LENGTH and not (result["unit"] or result["uncertainty"])
    return {
        **result,
        "day": _day(result["tested_on"]),
        "mark": _mark(result),
        "notes": sorted(result["notes"]),
        "span": 2 + has_uncertainty if is_text else 1,
        "tone": judged and tone_of(judged["decision"]),
        "gauge": judged and gauge_image(judged["gauge"]),
    }


def _widths(rows: list[Any]) -> dict[str, int]:
    """In millimetres, so that no figure is broken across lines. Measuring each cell would take far longer."""

    def width(texts: Iterable[str], least: int, most: int, per_sign: float = 1.9) -> int:
        longest = max((len(text) for text in texts), default=0)
        return min(max(least, math.ceil(longest * per_sign)), most)

    return {
        "value": width((row["printed"] for row in rows if row["span"] == 1), 15, 27, per_sign=2.1),
        "spread": width((row["uncertainty"]["printed"] for row in rows if row["uncertainty"]), 17, 21),
        "unit": width((row["unit"] for row in rows), 13, 18),
        "limit": width((row["conformity"]["printed_limit"] for row in rows if row["conformity"]), 17, 22),
    }


def _basis(conformity: Mapping[str, Any]) -> list[tuple[str, str]]:
    found = conformity["specification"]
    version = say(Message("%(number)s, version %(version)s", number=found["code"], version=found["version"]))
    return [
        (_("Specification"), f"{found['product']} ({version})"),
        (_("Source of the limits"), found["source"]),
        (_("Decision rule"), "\n".join(conformity["rules"])),
        (_("Not judged"), ", ".join(conformity["untested"])),
    ]


def present_report(content: Mapping[str, Any]) -> dict[str, Any]:
    """Call it in the report's language."""
    sample, results, conformity, issue = (content[name] for name in ("sample", "results", "conformity", "issue"))
    factors = {each["uncertainty"]["printed_k"] for each in results if each["uncertainty"]}
    rows = [_row(each, bool(factors)) for each in results]
    issued_at = issue and datetime.fromisoformat(issue["issued_at"])
    return {
        **content,
        "title": _("Test report %(number)s") % issue if issue else _("Test report (draft)"),
        "issued_at": issued_at and issued_at.isoformat(timespec="seconds"),
        "issued_on": issued_at and issued_at.date(),
        "facts": [
            (_("Sample"), sample["code"]),
            (_("Description"), sample["description"]),
            (_("Matrix"), sample["matrix"]),
            (_("Condition on receipt"), sample["condition"]),
            (_("Order reference"), content["customer"]["order"]),
            (_("Sampled on"), _day(sample["sampled_on"])),
            (_("Sampling"), sample["sampling"]),
            (_("Received on"), _day(sample["received_on"])),
            (_("Date of testing"), _period(results)),
            (_("Place of testing"), sample["site"] or _("At the lab's address")),
        ],
        "rows": rows,
        "widths": _widths(rows),
        "basis": conformity and _basis(conformity),
        "has_gauges": any(each["conformity"] and each["conformity"]["gauge"] for each in results),
        "has_several_days": len({each["tested_on"] for each in results}) > 1,
        "has_uncertainty": bool(factors),
        "common_k": next(iter(factors)) if len(factors) == 1 else None,
        "tone": conformity and tone_of(conformity["decision"]),
    }
