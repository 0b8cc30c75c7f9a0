"""Drafting and amending test reports."""

from typing import Any

from django.utils.translation import gettext_lazy as _

from common.access import Permission
from common.forms.base import Form
from common.views.writing import EditPage, FormPage
from reports.forms.reports import ReportForm
from reports.models import Report, Sample
from reports.services import drafts


class ReportAdd(FormPage):
    model = Sample
    form_class = ReportForm
    title = _("Draft a report")
    submit_label = _("Show the draft")

    def get_initial(self) -> dict[str, Any]:
        sample = self.record
        results = {"statements": list(sample.valid_statements()), "others": list(sample.valid_others())}
        return results | {"language": self.actor.lab.language}

    def save(self, data: dict[str, Any]) -> Any:
        return drafts.draft_report(actor=self.actor, sample=self.record, **data)


class ReportEdit(EditPage):
    model = Report
    permission = Permission.RECORD
    form_class = ReportForm

    def get_initial(self) -> dict[str, Any]:
        return drafts.current_results(self.record)

    def save(self, data: dict[str, Any]) -> Any:
        return drafts.change_draft(actor=self.actor, report=self.record, **data)


class ReportAmend(FormPage):
    model = Report
    form_class = ReportForm
    title = _("Amend the report")
    intro = _(
        "First correct the statements or the sample. The amendment takes the corrections over, "
        "gets a number of its own, and says what has changed."
    )
    submit_label = _("Show the draft")

    def get_initial(self) -> dict[str, Any]:
        return drafts.carried_over(self.record)

    def save(self, data: dict[str, Any]) -> Any:
        return drafts.amend_report(actor=self.actor, report=self.record, **data)


class ReportDiscard(FormPage):
    model = Report
    form_class = Form
    title = _("Discard the draft")
    intro = _("The sample and its results stay.")
    submit_label = _("Discard")
    done = _("Removed.")

    def save(self, data: dict[str, Any]) -> Any:
        drafts.discard_draft(actor=self.actor, report=self.record)
        return self.record.sample
