from typing import Any

from django import forms
from django.http import Http404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from common.access import Permission
from common.display import facts
from common.forms.base import RecordForm
from common.forms.fields import RecordsField
from common.listing import Column, Table
from common.views.base import Link, link
from common.views.reading import ListPage
from common.views.routes import id_in
from common.views.writing import EditPage, FormPage
from labs.models import CorrectiveAction, Signature
from labs.views.evidence import DocumentedPage, impact_link
from methods.models import Procedure
from methods.services import actions
from methods.views.signing import ReasonedSigningForm, SecondPersonPage

FIELDS = ("title", "cause", "action", "effect", "due_on")


def failure_models() -> dict[str, Any]:
    """The kinds of record from which an action can be opened."""
    relations = CorrectiveAction._meta.related_objects
    return {
        each.related_model._meta.label_lower: each.related_model
        for each in relations
        if each.field.name == "corrective_action"
    }


def action_url(kind: str, pk: int) -> str:
    return reverse("correctiveaction-open", args=[kind, pk])


def action_link(failure: Any) -> list[Link]:
    if not failure.suspends or failure.voided_at or failure.corrective_action_id:
        return []
    return [
        Link(_("Open corrective action"), action_url(failure._meta.label_lower, failure.pk), Permission.RECORD, True)
    ]


def action_facts(action: CorrectiveAction) -> list[tuple[Any, Any]]:
    failures = [each for model in failure_models().values() for each in model.objects.filter(corrective_action=action)]
    return [
        (_("Procedures"), actions.procedures_of(action)),
        (_("Answers"), failures),
        (_("Impact"), [link for each in failures for link in impact_link(each, each)]),
        *facts(action, *FIELDS[1:]),
    ]


class ActionTable(Table):
    title = Column(_("What went wrong"), link=True)
    created_at = Column(_("Opened at"))
    due_on = Column(_("Due on"))
    status = Column(_("State"), order_by="signature")


class ActionList(ListPage):
    model = CorrectiveAction
    table = ActionTable
    search = ("title", "cause", "action")
    empty = _("A corrective action answers a failure: its cause, what was done, and the effect on past results.")

    def get_actions(self) -> list[Link]:
        return [link(_("Open corrective action"), "correctiveaction-add", needs=Permission.RECORD, primary=True)]


class ActionDetail(DocumentedPage):
    model = CorrectiveAction

    def get_facts(self) -> list[tuple[Any, Any]]:
        return action_facts(self.record)

    def get_actions(self) -> list[Link]:
        action, sign = self.record, Permission.SIGN
        if action.signature_id:
            return []
        go_on = link(_("Let work continue"), "correctiveaction-continue", action.pk, needs=sign)
        return [
            link(_("Edit"), "correctiveaction-edit", action.pk, needs=Permission.RECORD),
            *([] if action.continuation_id else [go_on]),
            link(_("Sign off"), "correctiveaction-sign", action.pk, needs=sign, primary=True),
        ]


class ActionForm(RecordForm):
    class Meta(RecordForm.Meta):
        model = CorrectiveAction
        fields = FIELDS


class NewActionForm(ActionForm):
    procedures = RecordsField(Procedure.objects.none(), label=_("Procedures"), required=False)


class ActionAdd(FormPage):
    model = CorrectiveAction
    form_class = NewActionForm
    title = _("Open corrective action")
    intro = _("To lift a suspension, open the action from the page of the failure instead.")

    def save(self, data: dict[str, Any]) -> Any:
        return actions.open_action(actor=self.actor, **data)


class AnswerForm(ActionForm):
    existing = forms.ModelChoiceField(
        CorrectiveAction.objects.none(),
        label=_("Add to an open action"),
        required=False,
        empty_label=_("No: open a new one"),
    )

    field_order = ["existing"]
    reshaping = ("existing",)

    def shape(self) -> None:
        unsigned = CorrectiveAction.objects.visible_to(self.actor).filter(signature=None, continuation=None)
        if self.offer("existing", unsigned):
            self.fields = {"existing": self.fields["existing"]}
        elif not unsigned.exists():
            del self.fields["existing"]


class ActionOpen(FormPage):
    form_class = AnswerForm
    title = _("Open corrective action")
    intro = _("Cause, action and effect can be written later. They are needed before it is signed off.")

    @property
    def model(self) -> Any:
        if model := failure_models().get(self.kwargs["kind"]):
            return model
        raise Http404

    def get_initial(self) -> dict[str, Any]:
        return {"title": f"{self.record.procedures_concerned()[0].code}: {self.record}, {self.record.status}"[:200]}

    def save(self, data: dict[str, Any]) -> Any:
        if existing := data.pop("existing", None):
            return actions.add_failure(actor=self.actor, action=existing, failure=self.record)
        return actions.open_action(actor=self.actor, failure=self.record, **data)


class ActionEdit(EditPage):
    model = CorrectiveAction
    permission = Permission.RECORD
    form_class = ActionForm
    title = _("Edit corrective action")

    def save(self, data: dict[str, Any]) -> Any:
        return actions.change_action(actor=self.actor, record=self.record, **data)


class ActionSign(SecondPersonPage):
    model = CorrectiveAction
    meaning = Signature.Meaning.ACTION
    title = _("Sign off corrective action")

    def procedures(self) -> Any:
        return actions.procedures_of(self.record)

    def get_context(self) -> dict[str, Any]:
        return {"facts": action_facts(self.record)}

    def signed(self, data: dict[str, Any]) -> dict[str, Any]:
        seen = data.pop("seen")
        return data | {"actor": self.actor, "action": self.record, "revision": id_in(seen) or 0}

    def save(self, data: dict[str, Any]) -> Any:
        return actions.sign_action(**self.signed(data))


class ActionContinue(ActionSign):
    form_class = ReasonedSigningForm
    meaning = Signature.Meaning.CONTINUE
    title = _("Let work continue")
    intro = _("This lifts the suspensions that wait for this action. A failed check still has to be repeated.")

    def save(self, data: dict[str, Any]) -> Any:
        return actions.let_work_continue(**self.signed(data))
