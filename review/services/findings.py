"""An auditor raises a finding, the lab answers it, and an auditor closes it or sends it back."""

from typing import Any

from django.db.models import Max
from django.utils import translation

from common import clock
from common.access import Permission
from common.display import with_kind
from common.errors import Invalid
from common.messages import Message
from labs.actors import Actor
from labs.models import CorrectiveAction
from labs.models.evidence import pointing_at
from labs.services import records
from labs.services.audit import writing
from labs.services.people import own_membership
from methods.models import Procedure
from methods.services.actions import open_action
from review.models import AuditFinding


def _require_visible(actor: Actor, record: Any) -> None:
    if not type(record).objects.visible_to(actor).filter(pk=record.pk).exists():
        raise Invalid(Message("This lab has no such record."))


def _label(actor: Actor, record: Any) -> str:
    with translation.override(actor.lab.language):
        return with_kind(record)[:400]


def raise_finding(*, actor: Actor, record: Any, **fields: Any) -> AuditFinding:
    with writing(actor, Permission.AUDIT):
        _require_visible(actor, record)
        last = AuditFinding.objects.filter(lab=actor.lab).aggregate(last=Max("number"))["last"] or 0
        own = {"number": last + 1, "label": _label(actor, record), "member": own_membership(actor)}
        finding = records.create(actor, AuditFinding, fields | own | pointing_at(record))
        if finding.due_on and finding.due_on < actor.lab.today():
            raise Invalid(Message("This date is in the past."), field="due_on")
        return finding


def _still_open(actor: Actor, finding: AuditFinding) -> AuditFinding:
    _require_visible(actor, finding)
    finding = records.fresh(actor, finding)
    if finding.closed_at:
        raise Invalid(Message("This finding has been closed."))
    return finding


def _procedures_of(record: Any) -> list[Procedure]:
    if isinstance(record, Procedure):
        return [record]
    if hasattr(record, "procedures_concerned"):
        return list(record.procedures_concerned())
    if procedure := getattr(record, "procedure", None):
        return [procedure]
    return _procedures_of(record.parent) if record and record.parent else []


def answer_finding(
    *,
    actor: Actor,
    finding: AuditFinding,
    answer: str,
    corrective_action: CorrectiveAction | None = None,
    revision: int | None = None,
) -> AuditFinding:
    """A nonconformity that has no corrective action gets a new one. An observation needs none."""
    if not answer.strip():
        raise Invalid(Message("Write an answer."), field="answer")
    with writing(actor, Permission.RECORD):
        finding = _still_open(actor, finding)
        action = corrective_action or finding.corrective_action
        if action is None and finding.grade != AuditFinding.Grade.OBSERVATION:
            with translation.override(actor.lab.language):
                title = f"{finding}: {' '.join(finding.text.split())}"[:200]
            procedures = _procedures_of(finding.subject_for(actor))
            action = open_action(actor=actor, title=title, due_on=finding.due_on, procedures=procedures)
        fields = {"answer": answer, "corrective_action": action, "answered_at": clock.now()}
        return records.change(actor, finding, fields, revision=revision)


def return_finding(*, actor: Actor, finding: AuditFinding, remark: str, revision: int | None = None) -> AuditFinding:
    """The answer does not satisfy the auditor."""
    records.require_reason(remark, "remark")
    with writing(actor, Permission.AUDIT):
        if not _still_open(actor, finding).answered_at:
            raise Invalid(Message("The lab has not answered yet."))
        return records.change(actor, finding, {"remark": remark, "answered_at": None}, revision=revision)


def close_finding(
    *, actor: Actor, finding: AuditFinding, remark: str = "", revision: int | None = None
) -> AuditFinding:
    with writing(actor, Permission.AUDIT):
        if not (_still_open(actor, finding).is_settled or remark.strip()):
            message = Message("The lab has not answered, or not signed off its action. Say why you close it.")
            raise Invalid(message, field="remark")
        closed = {"remark": remark, "closed_at": clock.now(), "closed_by": actor.name}
        return records.change(actor, finding, closed, revision=revision)
