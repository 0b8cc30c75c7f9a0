from typing import Any

from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from common.access import Permission
from common.forms.base import Form
from common.views.base import Link, link
from common.views.writing import EditPage, FormPage
from labs.views.evidence import DocumentedPage
from methods.forms.procedures import ChangeForm, ControlMeasureForm, ProcedureForm, ScopeForm
from methods.models import ControlMeasure, Procedure, ProcedureChange, ScopeEntry
from methods.selectors.scope import proposed_scope
from methods.services import procedures


class ProcedureAdd(FormPage):
    model = Procedure
    permission = Permission.MANAGE
    form_class = ProcedureForm
    title = _("Add procedure")
    intro = _("A procedure is how this lab runs a method: on which instruments, by which work instruction.")
    submit_label = _("Save and set the scope")

    def save(self, data: dict[str, Any]) -> Any:
        return reverse("procedure-add-scope", args=[procedures.add_procedure(actor=self.actor, **data).pk])


class CountsAsChange(FormPage):
    def get_intro(self) -> Any:
        if getattr(self.record, "procedure", self.record).locked:
            return _(
                "This procedure has been released. Another method or scope suspends it "
                "until a new repeatability check and a new release."
            )
        return self.intro


class ProcedureEdit(CountsAsChange, EditPage):
    model = Procedure
    form_class = ProcedureForm

    def save(self, data: dict[str, Any]) -> Any:
        return procedures.change_procedure(actor=self.actor, procedure=self.record, **data)


class ScopeAdd(CountsAsChange):
    model = Procedure
    permission = Permission.MANAGE
    form_class = ScopeForm
    title = _("Add to the scope")
    intro = _("The matrix and range in which the lab states results. Outside them, Messwerk states no uncertainty.")

    def get_initial(self) -> dict[str, Any]:
        return proposed_scope(self.record)

    def save(self, data: dict[str, Any]) -> Any:
        return procedures.add_scope(actor=self.actor, procedure=self.record, **data)


class ScopeEdit(CountsAsChange, EditPage):
    model = ScopeEntry
    form_class = ScopeForm
    title = _("Change the scope")

    def get_actions(self) -> list[Link]:
        return [link(_("Remove"), "scopeentry-remove", self.record.pk)]

    def save(self, data: dict[str, Any]) -> Any:
        return procedures.change_scope(actor=self.actor, entry=self.record, **data)


class ScopeRemove(CountsAsChange):
    model = ScopeEntry
    permission = Permission.MANAGE
    form_class = Form
    title = _("Remove from the scope")
    submit_label = _("Remove")
    done = _("Removed.")

    def save(self, data: dict[str, Any]) -> Any:
        procedures.remove_scope(actor=self.actor, entry=self.record)
        return self.record.procedure


class ControlMeasureAdd(FormPage):
    model = Procedure
    permission = Permission.MANAGE
    form_class = ControlMeasureForm
    title = _("Add to the control plan")
    intro = _("How the lab will notice if the procedure stops working as verified (ISO/IEC 17025, 7.7).")

    def save(self, data: dict[str, Any]) -> Any:
        return procedures.add_control_measure(actor=self.actor, procedure=self.record, **data)


class ControlMeasureRemove(FormPage):
    model = ControlMeasure
    permission = Permission.MANAGE
    form_class = Form
    title = _("Remove from the control plan")
    submit_label = _("Remove")
    done = _("Removed.")

    def save(self, data: dict[str, Any]) -> Any:
        procedures.remove_control_measure(actor=self.actor, measure=self.record)
        return self.record.procedure


class ChangeAdd(FormPage):
    model = Procedure
    form_class = ChangeForm
    title = _("Log a change of procedure")
    intro = _("From that moment, the procedure is suspended until a new repeatability check and a new release.")

    def save(self, data: dict[str, Any]) -> Any:
        return procedures.record_change(actor=self.actor, procedure=self.record, **data).procedure


class ChangeDetail(DocumentedPage):
    model = ProcedureChange
    fields = ("procedure", "kind", "at", "note")
