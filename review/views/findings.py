from typing import Any

import django_filters
from django import forms
from django.apps import apps
from django.db.models import Q, QuerySet
from django.http import Http404
from django.utils.html import format_html
from django.utils.text import Truncator
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext

from common.access import Permission
from common.display import facts, show
from common.forms.base import RecordForm
from common.listing import Column, Table
from common.views.base import Link, link, list_link
from common.views.reading import DetailPage, ListPage
from common.views.writing import EditPage, FormPage
from labs.models import CorrectiveAction
from review.models import AuditFinding
from review.services import findings

_STATES = {
    "open": (_("open"), Q(answered_at=None, closed_at=None)),
    "answered": (_("answered"), Q(answered_at__isnull=False, closed_at=None)),
    "closed": (_("closed"), Q(closed_at__isnull=False)),
}


def subject_models() -> dict[str, Any]:
    """The kinds of record on which a finding can be raised."""
    return {each._meta.label_lower: each for each in apps.get_models() if getattr(each, "takes_findings", False)}


class FindingTable(Table):
    number = Column(_("No."), link=True, figure=True, orderable=True)
    text = Column(_("What was found"), link=True, orderable=False)
    label = Column(_("Record"))
    clause = Column(_("Clause"))
    grade = Column(_("Grade"))
    due_on = Column(_("Answer by"))
    status = Column(_("State"), orderable=False)
    created_by = Column(_("Raised by"))
    answer = Column(_("Answer of the lab"))
    corrective_action = Column(_("Corrective action"))
    remark = Column(_("Remark of the auditor"))

    export_only = ("created_by", "answer", "corrective_action", "remark")

    def render_text(self, value: str, record: AuditFinding) -> Any:
        return self.base_columns["text"].render(Truncator(value).chars(90), record)

    def value_text(self, value: str) -> str:
        return value


class FindingFilters(django_filters.FilterSet):
    state = django_filters.ChoiceFilter(
        label=_("State"), choices=[(name, label) for name, (label, _q) in _STATES.items()], method="in_state"
    )
    grade = django_filters.ChoiceFilter(label=_("Grade"), choices=AuditFinding.Grade.choices)

    def in_state(self, records: QuerySet, name: str, value: str) -> QuerySet:
        return records.filter(_STATES[value][1])


class FindingList(ListPage):
    model = AuditFinding
    table = FindingTable
    filters = FindingFilters
    search = ("text", "label", "clause")
    empty = _("An auditor raises a finding from the page of the record that it concerns.")

    def records(self) -> QuerySet:
        return super().records().select_related("corrective_action")


def finding_facts(finding: AuditFinding, actor: Any) -> list[tuple[Any, Any]]:
    subject, action = finding.subject_for(actor), finding.corrective_action
    return [
        (_("Record"), Link(finding.label, subject.get_absolute_url()) if subject else finding.label),
        *facts(finding, "clause", "grade", "text", "due_on", "answer", "answered_at"),
        (_("Corrective action"), action and format_html("{} {}", show(action), show(action.status))),
        *facts(finding, "remark", "closed_by", "closed_at"),
    ]


class FindingDetail(DetailPage):
    model = AuditFinding

    def get_facts(self) -> list[tuple[Any, Any]]:
        return finding_facts(self.record, self.actor)

    def get_actions(self) -> list[Link]:
        finding, audit = self.record, Permission.AUDIT
        if finding.closed_at:
            return []
        back = link(_("Send back"), "auditfinding-return", finding.pk, needs=audit)
        answer = pgettext("audit", "Answer")
        return [
            link(answer, "auditfinding-answer", finding.pk, needs=Permission.RECORD, primary=not finding.answered_at),
            *([back] if finding.answered_at else []),
            link(_("Close the finding"), "auditfinding-close", finding.pk, needs=audit, primary=finding.is_settled),
        ]


class FindingForm(RecordForm):
    rows = (("clause", "grade"),)

    class Meta(RecordForm.Meta):
        model = AuditFinding
        fields = ("text", "clause", "grade", "due_on")


class FindingRaise(FormPage):
    permission = Permission.AUDIT
    form_class = FindingForm
    title = _("Raise a finding")

    @property
    def model(self) -> Any:
        if model := subject_models().get(self.kwargs["kind"]):
            return model
        raise Http404

    def get_trail(self) -> list[Link]:
        return [list_link(AuditFinding), Link(self.record, self.record.get_absolute_url())]

    def save(self, data: dict[str, Any]) -> Any:
        return findings.raise_finding(actor=self.actor, record=self.record, **data)


class FindingStep(EditPage):
    model = AuditFinding
    template_name = "review/finding_step.html"

    def get_context(self) -> dict[str, Any]:
        return {"facts": finding_facts(self.record, self.actor)}


class AnswerForm(RecordForm):
    class Meta(RecordForm.Meta):
        model = AuditFinding
        fields = ("answer", "corrective_action")

    def shape(self) -> None:
        self.fields["answer"].required = True
        action: Any = self.fields["corrective_action"]
        action.queryset = CorrectiveAction.objects.visible_to(self.actor)
        is_observation = self.subject.grade == AuditFinding.Grade.OBSERVATION
        action.empty_label = (
            None if self.subject.corrective_action_id else "–" if is_observation else _("Open a new one")
        )


class FindingAnswer(FindingStep):
    permission = Permission.RECORD
    form_class = AnswerForm
    title = _("Answer the finding")

    def save(self, data: dict[str, Any]) -> Any:
        return findings.answer_finding(actor=self.actor, finding=self.record, **data)


class RemarkForm(RecordForm):
    remark = forms.CharField(
        label=_("Remark of the auditor"), max_length=5000, required=False, widget=forms.Textarea({"rows": 3})
    )

    class Meta(RecordForm.Meta):
        model = AuditFinding
        fields = ()


class ReturnForm(RemarkForm):
    def shape(self) -> None:
        self.fields["remark"].required = True


class FindingClose(FindingStep):
    permission = Permission.AUDIT
    form_class: Any = RemarkForm
    title = submit_label = _("Close the finding")

    def save(self, data: dict[str, Any]) -> Any:
        return findings.close_finding(actor=self.actor, finding=self.record, **data)


class FindingReturn(FindingClose):
    form_class = ReturnForm
    title = submit_label = _("Send back")

    def save(self, data: dict[str, Any]) -> Any:
        return findings.return_finding(actor=self.actor, finding=self.record, **data)
