"""Entering the results of a sample."""

from typing import Any

from django.utils.translation import gettext_lazy as _

from common.display import facts, language, with_unit
from common.errors import Refusal
from common.hashing import digest
from common.views.writing import FormPage
from labs.services.idempotency import once
from labs.views.evidence import DocumentedPage
from methods.views.signing import VoidPage
from reports.forms.grid import procedures_to_start_with
from reports.forms.results import OtherResultForm, ResultsForm
from reports.models import OtherResult, Sample
from reports.selectors.lines import limits_of, statement_line
from reports.services.samples import add_other_result, enter_results
from reports.views.lines import shown_lines
from uncertainty.services.statements import Measurement, draft_each


class SampleResults(FormPage):
    model = Sample
    form_class = ResultsForm
    form_template = "reports/grid_form.html"
    preview_template = "reports/results_preview.html"
    preview_hint = _("The statements and their decisions appear here as you type.")
    is_wide = True
    title = _("Enter results")
    intro = _("Empty rows are left out. A column can be pasted from a spreadsheet.")
    submit_label = _("Issue statements")
    done = _("The results have been entered.")
    refusal_heading = _("No statement can be issued:")

    def get_initial(self) -> dict[str, Any]:
        limited = [limit.procedure_id for limit in limits_of(self.record)]
        return {"procedures": limited or procedures_to_start_with(self.actor)}

    def preview(self, data: dict[str, Any]) -> dict[str, Any] | None:
        measured = {row: each for row, each in data["rows"].items() if isinstance(each, Measurement)}
        if not measured:
            return None
        limits, lines, refused = limits_of(self.record), [], []
        for row, outcome in draft_each(actor=self.actor, rows=measured).items():
            if isinstance(outcome, Refusal):
                refused += [(measured[row].measurand, fault) for fault in outcome.faults]
            else:
                lines.append(statement_line(outcome, limits, language()))
        return {"results": shown_lines(lines), "refused": refused}

    def save(self, data: dict[str, Any]) -> Any:
        def enter() -> bytes:
            enter_results(actor=self.actor, sample=self.record, rows=data["rows"])
            return b""

        # A double click sends the same key and entries.
        sent = digest([self.record.pk, self.request.POST.dict() | {"csrfmiddlewaretoken": ""}])
        once(actor=self.actor, key=sent if data["key"] else None, fingerprint=lambda: sent, action=enter)
        return self.record


class OtherResultAdd(FormPage):
    model = Sample
    form_class = OtherResultForm
    title = _("Result without uncertainty")
    intro = _("A rating, a value outside the released scope, or a subcontractor's result. The report marks it as such.")

    def save(self, data: dict[str, Any]) -> Any:
        add_other_result(actor=self.actor, sample=self.record, entry=self.form_class.entry(data))
        return self.record


class OtherResultDetail(DocumentedPage):
    model = OtherResult

    def get_facts(self) -> list[tuple[Any, Any]]:
        result = self.record
        return [
            (_("Result"), with_unit(result.reading or result.value, result.unit)),
            *facts(result, "kind", "subcontractor", "method", "procedure", "instrument"),
            (_("Measured at"), result.when),
            (_("Test reports"), list(result.reports.visible_to(self.actor).only("number")) or None),
        ]

    def get_actions(self) -> list[Any]:
        """Its voiding touches no statement, so it has no impact page."""
        return [] if self.record.voided_at else super().get_actions()


class OtherResultVoid(VoidPage):
    model = OtherResult

    def get_intro(self) -> Any:
        if self.record.locked:
            return _("An issued report holds this result. After voiding it, amend the report.")
        return super().get_intro()
