"""All that a report says, as plain JSON in its language. Signing freezes it; page and PDF show nothing else."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

from django.utils import timezone

from common.formatting import decimal_mark, format_number, round_significant
from common.hashing import digest, plain
from common.messages import Message
from labs.models import AuditEntry, Lab
from methods.models import Measurand, PrecisionStatement, Procedure
from reports.calc import verdicts
from reports.calc.conformity import worst
from reports.models import Letterhead, Limit, OtherResult, Report
from reports.selectors.changes import changes_between
from reports.selectors.lines import Line, limits_of, lines_of, untested_limits
from reports.services.letterheads import letterhead_of
from uncertainty.calc.rounding import round_k
from uncertainty.models import Statement

FORMAT = 1
_SAMPLE = ("code", "description", "matrix", "condition", "received_on", "sampled_on", "sampling", "site")


class Composition:
    """A draft, as the records stand now."""

    def __init__(self, report: Report) -> None:
        self.report, self.sample, self.language = report, report.sample, report.language
        self._notes: list[str] = []

    @cached_property
    def limits(self) -> list[Limit]:
        return limits_of(self.sample)

    @cached_property
    def lines(self) -> list[Line]:
        report = self.report
        return lines_of(self.sample, report.statements.all(), report.others.all(), self.language, self.limits)

    @cached_property
    def letterhead(self) -> Letterhead:
        return letterhead_of(self.report.lab)

    @property
    def untested(self) -> list[Limit]:
        return untested_limits(self.limits, self.lines)

    @property
    def seen(self) -> str:
        """Changes whenever the content can: results and limits themselves never do."""
        return seen_of(self.report, self.letterhead, changes_of_methods(self.report.lab))

    @cached_property
    def content(self) -> dict[str, Any]:
        report, sample, lab, logo = self.report, self.sample, self.report.lab, self.letterhead.logo
        content = plain(
            {
                "format": FORMAT,
                "language": self.language,
                "form": report.form,
                "lab": {name: getattr(lab, name) for name in ("name", "address", "accreditation", "is_demo")}
                | {"footer": self.letterhead.footer, "logo": logo and logo.sha256},
                "customer": {"name": sample.customer, "address": sample.customer_address, "order": sample.order},
                "sample": {name: getattr(sample, name) for name in _SAMPLE},
                "results": [self._result(line) for line in self.lines],
                "notes": self._notes,
                "conformity": self._conformity(),
                "deviations": report.deviations,
                "remarks": report.remarks,
                "amends": None,
                "issue": None,
            }
        )
        if old := report.amends:
            changes = self._worded(changes_between(old.content or {}, content))
            content["amends"] = {"number": old.number, "reason": report.reason, "changes": changes}
        return content

    def _worded(self, messages: Iterable[Message | str]) -> list[str]:
        return [each if isinstance(each, str) else each.text(self.language) for each in messages]

    def _note_numbers(self, notes: Iterable[Message | str]) -> list[int]:
        """Each note is printed once, and counted from 1."""
        texts = self._worded(notes)
        self._notes.extend(text for text in texts if text not in self._notes)
        return [self._notes.index(text) + 1 for text in texts]

    def _result(self, line: Line) -> dict[str, Any]:
        record = line.record
        if isinstance(record, Statement):
            source = {"kind": "statement", "hash": record.hash, "supersedes": record.supersedes_id}
        else:
            source = {"kind": record.kind, "subcontractor": record.subcontractor}
        is_released = not isinstance(record, OtherResult) or record.claims_release
        return source | {
            "id": record.pk,
            "procedure": record.procedure and record.procedure.code,
            "released": is_released,
            "measurand": line.measurand,
            "method": line.method,
            "tested_on": timezone.localtime(record.measured_at, self.report.lab.zone).date(),
            "value": f"{line.reading.value:f}" if line.reading else line.value,
            "censor": line.reading.censor if line.reading else "",
            "unit": line.unit,
            "text": line.text,
            "printed": line.value,
            "uncertainty": self._uncertainty(line),
            "notes": self._note_numbers(line.notes),
            "conformity": self._decision(line),
        }

    def _uncertainty(self, line: Line) -> dict[str, Any] | None:
        if not (line.stated and line.stated.printed and line.stated.evaluation):
            return None
        printed, k = line.stated.printed, round_k(line.stated.evaluation.k)
        shown = printed.interval
        if self.report.form == Report.Form.RELATIVE and printed.percent:
            shown = f"{'' if printed.percent.startswith('(') else '± '}{printed.percent} %"
        return {
            "U": f"{printed.U:f}",
            "k": f"{k:f}",
            "printed": shown.replace(".", decimal_mark(self.language)),
            "printed_k": format_number(k, self.language),
        }

    def _decision(self, line: Line) -> dict[str, Any] | None:
        if not (line.limit and line.decision):
            return None
        limit, judgement = line.limit, line.judgement
        chance = judgement.probability if judgement else None
        return {
            "lower": limit.lower,
            "upper": limit.upper,
            "accepted": limit.accepted,
            "printed_limit": (limit.text if limit.accepted else verdicts.limits_text(limit.lower, limit.upper)).text(
                self.language
            ),
            "rule": judgement and judgement.requirement.rule,
            "decision": line.decision.value,
            "printed": verdicts.LABELS[line.decision].text(self.language),
            "probability": None if chance is None else f"{round_significant(round(chance, 12), 6):f}",
            "printed_probability": None if chance is None else verdicts.percent(chance).text(self.language),
            "notes": self._note_numbers(line.remarks),
            "gauge": line.gauge(),
        }

    def _rules(self) -> list[str]:
        """With several, each says which results it is for."""
        judged: dict[str, list[str]] = {}
        for line in self.lines:
            if line.judgement:
                judged.setdefault(line.judgement.requirement.rule, []).append(line.measurand)
        texts = {rule: verdicts.RULE_TEXTS[rule].text(self.language) for rule in judged}
        if len(judged) > 1:
            texts = {rule: f"{text} ({', '.join(dict.fromkeys(judged[rule]))})" for rule, text in texts.items()}
        as_reported = bool(judged and self.sample.specification and self.sample.specification.as_reported)
        return self._worded([*texts.values(), *([verdicts.AS_REPORTED] if as_reported else [])])

    def _conformity(self) -> dict[str, Any] | None:
        specification = self.sample.specification
        decisions = [line.decision for line in self.lines if line.decision]
        if not (specification and decisions):
            return None
        return {
            "specification": {name: getattr(specification, name) for name in ("code", "version", "product", "source")},
            "decision": worst(decisions).value,
            "summary": verdicts.SUMMARIES[worst(decisions)].text(self.language),
            "rules": self._rules(),
            "untested": [limit.measurand.name_in(self.language) for limit in self.untested],
        }


def changes_of_methods(lab: Lab) -> int:
    """How many there have been: a name can tie a result to its limit, and R can decide on it."""
    kinds = [model._meta.label_lower for model in (Measurand, PrecisionStatement, Procedure)]
    return AuditEntry.objects.filter(lab=lab, kind__in=kinds).count()


def seen_of(report: Report, letterhead: Letterhead, method_changes: int) -> str:
    """Not the sample's revision, which also rises when another of its reports is signed."""
    facts = [
        getattr(report.sample, name) for name in (*_SAMPLE, "customer", "customer_address", "order", "specification_id")
    ]
    return digest([report.revision, report.lab.revision, letterhead.revision, method_changes, facts])[:16]


def content_of(report: Report) -> dict[str, Any]:
    return report.content or Composition(report).content
