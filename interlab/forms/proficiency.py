from typing import Any

from django import forms
from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _

from common.errors import Refusal
from common.forms.base import RecordForm, fault_text
from common.forms.fields import DateField, NumberField, Suggesting
from common.views.routes import id_in
from interlab.models import ParticipationPlan, ProficiencyTest
from methods.forms.fields import VariablesField
from methods.forms.ticking import FEW, TickingForm
from methods.models import Procedure, ScopeEntry

ROUND_COLUMNS = {
    "value": _("Own result"),
    "assigned": _("Assigned value"),
    "sigma_pt": "σ_pt",
    "printed_z": _("z as printed"),
    "u": _("Own u"),
    "u_assigned": _("u of the assigned value"),
}
COMPARISON_COLUMNS = {"value": _("Own result"), "assigned": _("The other lab's result")}


class RoundForm(TickingForm):
    """One round, with a row for each measurand and matrix of the procedures. Empty rows are left out."""

    provider = forms.CharField(label=_("Provider"), max_length=200)
    round = forms.CharField(label=_("Round"), max_length=100)
    measured_on = DateField(label=_("Measured on"))
    reported_on = DateField(
        label=_("Report received on"), help_text=_("A failed result suspends its procedure from this day.")
    )
    report = forms.FileField(label=_("Report"), required=False, help_text=_("At most 20 MB."))
    note = forms.CharField(label=_("Note"), max_length=2000, required=False)
    only = forms.IntegerField(widget=forms.HiddenInput, required=False)

    rows = (("provider", "round"), ("measured_on", "reported_on"), ("report", "note"))
    columns: dict[str, Any] = ROUND_COLUMNS

    def shape(self) -> None:
        known = ProficiencyTest.objects.visible_to(self.actor).order_by().values_list("provider", flat=True).distinct()
        self.fields["provider"].widget = Suggesting(known)
        scope = self._scope().select_related("procedure", "measurand")
        distinct: dict[tuple, ScopeEntry] = {}
        for entry in scope.prefetch_related("measurand__precision_statements").order_by("procedure__code", "id"):
            distinct.setdefault((entry.procedure_id, entry.measurand_id, entry.matrix.casefold()), entry)
        self.entries = {entry.pk: entry for entry in distinct.values()}
        needs_variables = any(p.variables for entry in self.entries.values() for p in entry.measurand.precision())
        self.columns = self.columns | ({"variables": _("Further variables")} if needs_variables else {})
        for entry in self.entries.values():
            for column, label in self.columns.items():
                self.fields[f"{column}_{entry.pk}"] = self._cell(entry, column, label)

    def _scope(self) -> QuerySet:
        """Of `only`, or of all procedures. Only a lab with many has to tick them."""
        scope, typed = ScopeEntry.objects.visible_to(self.actor), self.data if self.is_bound else self.initial
        only = id_in(str(typed.get("only", "")))
        if only or Procedure.objects.visible_to(self.actor).count() <= FEW:
            del self.fields["procedures"]
            return scope.filter(procedure=only) if only else scope
        # A row that has been typed in stays, ticked or not.
        cells = (name.rpartition("_") for name in typed if typed[name])
        rows = {id_in(row) for column, _mark, row in cells if column in (*self.columns, "variables")}
        return scope.filter(Q(procedure__in=self.ticked()) | Q(pk__in=rows - {None}))

    def _cell(self, entry: ScopeEntry, column: str, label: Any) -> forms.Field:
        field: Any = VariablesField() if column == "variables" else NumberField(required=False)
        field.unit, field.help_text, field.in_grid = entry.measurand.unit, "", True
        field.widget.attrs["aria-label"] = f"{entry.procedure.code} {entry.measurand}, {entry.matrix}: {label}"
        return field

    def grid(self) -> list[tuple[ScopeEntry, list[forms.BoundField]]]:
        return [(entry, [self[f"{column}_{pk}"] for column in self.columns]) for pk, entry in self.entries.items()]

    def clean(self) -> dict[str, Any]:
        data, results = self.cleaned_data, {}
        for pk, entry in self.entries.items():
            cells = {column: data.pop(f"{column}_{pk}", None) for column in self.columns}
            if any(cell is not None for cell in cells.values()):
                for column in ("value", "assigned"):
                    if cells[column] is None and f"{column}_{pk}" not in self.errors:
                        self.add_error(f"{column}_{pk}", self.fields["provider"].error_messages["required"])
                results[pk] = cells | {
                    "procedure": entry.procedure,
                    "measurand": entry.measurand,
                    "matrix": entry.matrix,
                }
        if not results and not self.errors:
            self.add_error(None, _("Fill in at least one row."))
        data.pop("only", None)
        data.pop("procedures", None)
        return data | {"results": results}

    def add_refusal(self, refusal: Refusal) -> None:
        """A fault's row is the id of its scope entry."""
        for fault in refusal.faults:
            field = "report" if fault.field == "file" else fault.field
            if field not in self.fields and fault.row:
                field = f"{field if field in self.columns else 'value'}_{fault.row}"
            text = fault_text(fault, with_row=False)
            if text not in self.errors.get(field or "__all__", ()):
                self.add_error(field, text)


class ComparisonForm(RoundForm):
    columns = COMPARISON_COLUMNS

    def shape(self) -> None:
        super().shape()
        self.fields["provider"].label, self.fields["round"].label = _("The other lab"), _("Sample")


class PlanForm(RecordForm):
    rows = (("interval_months", "first_due"),)

    class Meta(RecordForm.Meta):
        model = ParticipationPlan
        fields = ("procedure", "provider", "interval_months", "first_due")
