"""From a number on a report to the evidence behind it. A customer is named only where the reader may see one."""

from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from common.display import capitalised, facts, say, show, with_unit
from common.listing import Column, Table
from common.views.base import Link, Page, finding_link, link
from labs.models import Signature
from reports.models import Report, Sample
from reports.presenters import decision_status, untested_text
from reports.selectors.listing import for_listing
from review.selectors.recomputing import Compared, recompute_report, recompute_statement
from review.selectors.tracing import Trace, authorisations_behind, find
from uncertainty.models import Statement
from uncertainty.views.statements import StatementTable, with_relations

_ROUTES = {Report: "portal-report", Sample: "portal-sample", Statement: "portal-statement"}


def traced(record: Any, label: Any = None) -> Link:
    return link(label or str(record), _ROUTES[type(record)], record.pk)


class TracedStatementTable(StatementTable):
    def render_id(self, record: Statement) -> Any:
        return show(traced(record, record.pk))

    def render_sample(self, record: Statement) -> Any:
        return show(traced(record, record.sample))


class TracedReportTable(Table):
    number = Column(_("Number"))
    sample = Column(_("Sample"), accessor="sample__code")
    issued_at = Column(_("Issued at"))
    signer = Column(_("Signed by"), accessor="signature__created_by")
    status = Column(_("State"))

    def render_number(self, record: Report) -> Any:
        return show(traced(record))


class TracePage(Page):
    def get_trail(self) -> list[Link]:
        return [link(_("Trace"), "portal-trace")]

    @property
    def shows_customers(self) -> bool:
        return self.actor.reach is None or self.actor.reach.shows_customers

    def page_actions(self) -> list[Link]:
        return [*finding_link(self.record), *super().page_actions()]

    def signed(self, signatures: list[Signature], procedures: Any) -> list[dict[str, Any]]:
        return [{"signature": each, "grants": list(authorisations_behind(each, procedures))} for each in signatures]

    def recomputed(self, recompute: Any, *arguments: Any) -> dict[str, Any]:
        rows: list[Compared] = recompute(*arguments) if "recompute" in self.request.GET else []
        return {"compared": rows, "agrees": all(each.agrees for each in rows)}

    def get_actions(self) -> list[Link]:
        return [Link(_("Recompute"), "?recompute", primary=True)]


class TraceSearch(Page):
    template_name = "review/trace_search.html"
    title = _("Trace")
    intro = _("From a number on a test report to the working, the release, the signer and the raw values behind it.")

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        text = request.GET.get("q", "").replace("\0", "").strip()
        matches = find(self.actor, text)
        if text and matches.only:
            return redirect(traced(matches.only))
        nothing = _("Nothing matches.") if text else _("None so far.")
        sections = [
            self.section(_("Test reports"), TracedReportTable.embedded(matches.reports), nothing),
            self.section(_("Statements"), TracedStatementTable.embedded(matches.statements), nothing),
        ]
        return self.render_to_response(self.get_context_data(sections=sections, text=text))


class SampleTrace(TracePage):
    model = Sample
    template_name = "review/trace_sample.html"

    def get_title(self) -> Any:
        return _("Sample %(code)s") % {"code": self.record.code}

    def get_actions(self) -> list[Link]:
        return []

    def get_context(self) -> dict[str, Any]:
        sample, none = self.record, _("None so far.")
        statements = with_relations(sample.statements().visible_to(self.actor))
        reports = for_listing(sample.reports.visible_to(self.actor).exclude(issued_at=None))
        named = ("customer", "description") if self.shows_customers else ()
        return {
            "facts": facts(sample, *named, "matrix", "received_on"),
            "sections": [
                self.section(_("Statements"), TracedStatementTable.embedded(statements), none),
                self.section(_("Test reports"), TracedReportTable.embedded(reports, without=["sample"]), none),
            ],
        }


class ReportTrace(TracePage):
    model = Report
    template_name = "review/trace_report.html"

    def records(self) -> QuerySet:
        return super().records().exclude(issued_at=None)

    def get_title(self) -> Any:
        return _("Test report %(number)s") % {"number": self.record.number}

    def get_actions(self) -> list[Link]:
        reach, report = self.actor.reach, self.record
        is_readable = reach is None or reach.whole_reports(self.records()).filter(pk=report.pk).exists()
        return [*([Link("PDF", report.pdf.get_absolute_url())] if is_readable else []), *super().get_actions()]

    def _covered(self, results: Any) -> list[Any]:
        """Not by `visible_to`, which would have the database go through all the lab's statements."""
        reach = self.actor.reach
        return [each for each in results.all() if reach is None or reach.covers(each.procedure_id)]

    def _related(self, report: Report | None) -> Any:
        if report is None or not report.issued_at:
            return None
        return traced(report) if self.records().filter(pk=report.pk).exists() else report.number

    def get_context(self) -> dict[str, Any]:
        report, content = self.record, self.record.content
        statements = {each.pk: each for each in self._covered(report.statements)}
        others = {each.pk for each in self._covered(report.others)}
        untested = content["conformity"] and content["conformity"]["untested"]
        results = [
            each for each in content["results"] if each["id"] in (statements if each["kind"] == "statement" else others)
        ]
        reach = self.actor.reach
        procedures = [each for each in report.procedures_concerned() if reach is None or reach.covers(each.pk)]
        return {
            "facts": [
                (_("Sample"), traced(report.sample)),
                (_("Customer"), content["customer"]["name"] if self.shows_customers else None),
                *facts(report, "issued_at"),
                (_("Replaces"), self._related(report.amends)),
                (_("Amendment"), self._related(report.successor)),
            ],
            "results": [
                each | {"status": decision_status(each["conformity"] and each["conformity"]["decision"])}
                for each in results
            ],
            "untested": untested_text(untested) if untested else "",
            "hidden": len(content["results"]) - len(results),
            "signed": self.signed(report.signed_by, procedures),
            **self.recomputed(recompute_report, report, list(statements.values())),
        }


class StatementTrace(TracePage):
    model = Statement
    template_name = "review/trace_statement.html"

    def get_title(self) -> Any:
        return _("Why may the lab make statement %(number)s?") % {"number": self.record.pk}

    def get_trail(self) -> list[Link]:
        return [*super().get_trail(), Link(self.record, self.record.get_absolute_url())]

    def _evidence(self, trace: Trace) -> list[dict[str, Any]]:
        def row(record: Any, when: Any = None, values: Any = "", files: Any = None) -> dict[str, Any]:
            files = trace.files_of(record) if files is None else files
            kind = _("Control value") if isinstance(record, Link) else capitalised(record._meta.verbose_name)
            return {"kind": kind, "record": record, "when": when, "values": values, "files": files or ""}

        def series(check: Any) -> str:
            return f"{check.instrument.code}: {with_unit('; '.join(map(say, check.results)), check.unit)}"

        def against(test: Any) -> str:
            figures = {"own": with_unit(test.value, test.unit), "assigned": with_unit(test.assigned, test.unit)}
            return _("%(own)s against %(assigned)s") % figures

        return [
            *(row(each, each.measured_at, series(each)) for each in trace.checks),
            *(row(each, each.measured_at, series(each), list(each.attachments())) for each in trace.later_checks),
            *(row(each, each.reported_on, against(each), list(each.attachments())) for each in trace.tests),
            *(row(each) for each in (*trace.validations, *trace.others)),
            *(
                row(
                    Link(each.chart, each.get_absolute_url()),
                    each.measured_at,
                    "; ".join(say(v) for v in (each.value, each.second) if v is not None),
                    [],
                )
                for each in trace.control_values
            ),
        ]

    def get_context(self) -> dict[str, Any]:
        statement, trace = self.record, Trace(self.actor, self.record)
        release = statement.release
        reports = statement.reports.visible_to(self.actor).exclude(issued_at=None).only("number")
        files = trace.files_of(statement.procedure)
        return {
            "trace": trace,
            "steps": statement.working(),
            "measured": [
                *facts(statement, "sample", "matrix"),
                (_("Result as entered"), statement.as_entered),
                *facts(statement, "instrument", "operator"),
                (_("Measured at"), statement.when),
                (_("Import"), trace.origin),
                (_("Test reports"), [traced(each) for each in reports] or None),
                (_("Superseded by"), statement.superseded_by and traced(statement.superseded_by)),
            ],
            "released": [
                *facts(statement, "procedure", "release"),
                *facts(release, "valid_from"),
                (_("Work instruction"), files or None),
                (
                    _("Estimate"),
                    format_html("{}: {}", show(statement.estimate), statement.estimate.get_approach_display()),
                ),
                (_("Origin of the figures"), trace.sources or None),
            ],
            "signed": self.signed(release.signed_by, [statement.procedure_id]),
            "evidence": self._evidence(trace),
            **self.recomputed(recompute_statement, statement),
        }
