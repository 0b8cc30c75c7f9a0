"""What needs someone today: the list on the home page and in the daily e-mail."""

from dataclasses import dataclass
from datetime import timedelta
from functools import cached_property
from typing import Any

from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from common import clock
from common.display import Status
from common.formatting import round_places
from common.messages import Message
from common.views.routes import prefilled
from labs.models import CorrectiveAction, Lab
from methods.models import Procedure, Verification
from methods.selectors.verifications import awaiting_signature
from reports.models import Report
from reports.selectors.obstacles import reports_to_amend
from review.models import AuditFinding
from uncertainty.models import Release
from uncertainty.selectors.comparison import FROM_OWN_DATA, to_review
from uncertainty.selectors.due import Calendar
from uncertainty.selectors.overview import Overview
from uncertainty.selectors.reasons import InstrumentStanding
from uncertainty.selectors.standing import Ledger

HORIZON = timedelta(days=30)
_MOST_REPORTS = _MOST_CHECKS = 20


@dataclass(frozen=True)
class Task:
    message: Message
    link: str
    status: Status | None = None


class Agenda:
    def __init__(self, lab: Lab) -> None:
        self.lab, self.now, self.today = lab, clock.now(), lab.today()

    @cached_property
    def procedures(self) -> list[Procedure]:
        return list(Procedure.objects.filter(lab=self.lab))

    @cached_property
    def _overview(self) -> Overview:
        return Overview(self.lab, self.procedures, self.now)

    @property
    def ledger(self) -> Ledger:
        return self._overview.excerpt

    @cached_property
    def suspended(self) -> list[InstrumentStanding]:
        return self._overview.suspended()

    @cached_property
    def unreleased(self) -> list[Procedure]:
        """Those that are still being prepared. They ask for no e-mail, since nothing about them is late."""
        return [each for each in self.procedures if not self.ledger.releases[each.pk]]

    @cached_property
    def _actions(self) -> list[CorrectiveAction]:
        return list(CorrectiveAction.objects.filter(lab=self.lab, signature=None).order_by("id"))

    def _urgency(self, day: Any) -> Status:
        if day is None:
            return Status("idle", _("open"))
        return (
            Status("warn", _("overdue"))
            if day < self.today
            else Status("idle", _("today") if day == self.today else _("soon"))
        )

    @cached_property
    def due(self) -> list[Task]:
        """Control values come as one line, since one page takes them all."""
        calendar = Calendar(self.ledger)
        until = self.today + HORIZON
        dues = [due for each in self.procedures for due in calendar.of(each, until, control_values=False)]
        charts = [day for each in self.procedures for day in calendar.control_days(each) if day <= self.today]
        others = {(due.code, str(due.message)): due for due in dues}
        dated = [(due.day, Task(due.message, due.link, self._urgency(due.day))) for due in others.values()]
        for action in self._actions:
            if not action.is_written:
                message = Message("Corrective action: %(title)s", title=action.title)
                dated.append((action.due_on, Task(message, action.get_absolute_url(), self._urgency(action.due_on))))
        for finding in AuditFinding.objects.filter(lab=self.lab, answered_at=None, closed_at=None):
            message = Message(
                "Finding %(number)s awaits an answer: %(record)s", number=finding.number, record=finding.label
            )
            dated.append((finding.due_on, Task(message, finding.get_absolute_url(), self._urgency(finding.due_on))))
        tasks = [task for _day, task in sorted(dated, key=lambda pair: pair[0] or self.today)]
        for report in reports_to_amend(self.lab).only("number")[:_MOST_REPORTS]:
            message = Message("Report %(number)s holds a result that was corrected or voided.", number=report.number)
            tasks.insert(0, Task(message, report.get_absolute_url(), Status("warn", _("open"))))
        if charts:
            message = Message("Control charts that need a value: %(count)s", count=len(charts))
            tasks.insert(0, Task(message, reverse("control-today"), self._urgency(min(charts))))
        return tasks

    def _unsigned_checks(self) -> list[Task]:
        waiting = awaiting_signature(Verification.objects.filter(lab=self.lab))
        rows = list(waiting.values_list("pk", "procedure__code", "instrument__code", "kind"))
        if len(rows) > _MOST_CHECKS:
            message = Message("Checks that await a signature: %(count)s", count=len(rows))
            return [Task(message, prefilled("verification-list", state="unsigned"))]
        return [
            Task(
                Message("%(name)s: %(fault)s", name=f"{procedure}, {instrument}", fault=Verification.Kind(kind).label),
                reverse("verification-detail", args=[pk]),
            )
            for pk, procedure, instrument, kind in rows
        ]

    @cached_property
    def unsigned(self) -> list[Task]:
        pending = Release.objects.filter(lab=self.lab, valid_from=None, withdrawn_at=None, superseded_at=None)
        drafts = Report.objects.filter(lab=self.lab, issued_at=None).count()
        waiting = Task(
            Message("Drafts of test reports: %(count)s", count=drafts), prefilled("report-list", state="draft")
        )
        return [
            *([waiting] if drafts else []),
            *self._unsigned_checks(),
            *(
                Task(
                    Message("%(code)s: the release awaits its second signature", code=each.procedure.code),
                    each.get_absolute_url(),
                )
                for each in pending.select_related("procedure")
            ),
            *(
                Task(Message("Corrective action: %(title)s", title=each.title), each.get_absolute_url())
                for each in self._actions
                if each.is_written
            ),
        ]

    @cached_property
    def reviews(self) -> list[Task]:
        """Slow, since it works the estimates out again: the home page asks for it once it is shown."""
        procedures = Procedure.objects.filter(lab=self.lab, estimates__approach__in=FROM_OWN_DATA).distinct()
        in_force = [each[-1] for each in Ledger(self.lab, procedures).releases.values() if not each[-1].withdrawn_at]
        return [
            Task(
                Message(
                    "%(name)s: newer data would change U by %(change)s %%.",
                    name=f"{each.estimate.procedure.code}, {each.estimate.measurand}",
                    change=round_places(100 * each.change, 0),
                ),
                each.estimate.get_absolute_url(),
                Status("warn", _("open")),
            )
            for each in to_review(in_force)
        ]

    @property
    def is_empty(self) -> bool:
        return not (self.suspended or self.due or self.unsigned)
