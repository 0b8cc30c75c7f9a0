"""How far a validation has come: each criterion, for each matrix and range of the scope."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Any

from common.errors import Fault
from common.messages import Message
from common.views.routes import prefilled
from methods.models import ScopeEntry
from uncertainty.calc.validation import Criterion, reported_limit
from uncertainty.models import Estimate, Finding, Validation
from uncertainty.selectors.estimates import current_estimates, has_lapsed, source_record


@dataclass(frozen=True)
class Line:
    criterion: Criterion
    entry: ScopeEntry
    finding: Finding | None

    @property
    def is_done(self) -> bool:
        return self.finding is not None and self.finding.verdict != Finding.Verdict.MISSED


def lines_of(validation: Validation, entries: Sequence[ScopeEntry], findings: Sequence[Finding]) -> Iterator[Line]:
    """The latest finding that reaches an entry decides. Where one answers for every entry, it stands once."""
    latest_first = sorted(findings, key=lambda each: -each.pk)
    for criterion in validation.criteria:
        own = [each for each in latest_first if each.criterion == criterion.name]
        seen = set()
        for entry in entries:
            finding = next((each for each in own if criterion.reaches(each.span, entry.span)), None)
            if finding is None or finding.pk not in seen:
                yield Line(criterion, entry, finding)
            seen.add(finding and finding.pk)


def source_of(finding: Finding) -> Any:
    return finding.source and source_record(finding.source)


class Progress:
    def __init__(self, validation: Validation) -> None:
        self.validation = validation
        self.entries = list(validation.procedure.scope.filter(measurand=validation.measurand))

    def _still_holds(self, finding: Finding) -> bool:
        if finding.requirement != self.validation.requirements.get(finding.criterion):
            return False
        source = source_of(finding)
        if isinstance(source, Estimate):
            return source == current_estimates(self.validation.procedure).get(self.validation.measurand)
        return not has_lapsed(source, finding.created_at)

    @cached_property
    def lines(self) -> list[Line]:
        findings = [each for each in self.validation.findings.filter(voided_at=None) if self._still_holds(each)]
        return list(lines_of(self.validation, self.entries, findings))

    @property
    def findings(self) -> list[Finding]:
        return [each.finding for each in self.lines if each.finding]

    @property
    def is_complete(self) -> bool:
        return bool(self.lines) and all(each.is_done for each in self.lines)

    def gap(self) -> Fault | None:
        if self.is_complete:
            return None
        named = {"done": sum(each.is_done for each in self.lines), "all": len(self.lines)}
        message = Message("%(name)s: %(done)s of %(all)s criteria are settled.", name=str(self.validation), **named)
        return Fault(message, remedy=Message("Open the validation"), link=self.validation.get_absolute_url())

    def quantification_limits(self) -> dict[str, Decimal]:
        """By matrix, as statements give them."""
        shown = [each for each in self.lines if each.criterion.name == "quantification_limit"]
        return {
            entry.matrix: reported_limit(line.finding.figure, self.validation.measurand.resolution)
            for entry in self.entries
            for line in shown
            if line.finding and line.finding.figure and line.criterion.reaches(line.finding.span, entry.span)
        }


def answering_url(validation: Validation, line: Line) -> str:
    return prefilled("validation-add-finding", validation.pk, criterion=line.criterion.name, entry=line.entry.pk)
