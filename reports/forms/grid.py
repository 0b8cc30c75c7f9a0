"""A form with a row for each measurand of the procedures that are ticked."""

from typing import Any

from django import forms

from common.errors import Refusal
from common.forms.base import fault_text
from methods.forms.ticking import FEW, TickingForm, procedures_to_start_with
from methods.models import Measurand, Procedure

__all__ = ["FEW", "GridForm", "Row", "procedures_to_start_with", "row_key"]


def row_key(procedure_id: int, measurand_id: int) -> str:
    return f"{procedure_id}_{measurand_id}"


class Row:
    """A procedure without a scope cannot be released, and may give figures or ratings."""

    def __init__(self, procedure: Procedure, measurand: Measurand) -> None:
        self.procedure, self.measurand, self.key = procedure, measurand, row_key(procedure.pk, measurand.pk)
        self.has_scope = bool(procedure.measurands())
        self.is_yes_no = any(each.is_yes_no for each in procedure.validations.all())
        self.hint: Any = ""


class GridForm(TickingForm):
    """`cells` says which of the `columns` a row has. A fault's row counts from 1, and is shown at its cell."""

    columns: dict[str, Any]
    # The column that takes a fault which names no other.
    main_column: str

    def cells(self, row: Row) -> dict[str, forms.Field]:
        raise NotImplementedError

    def shape(self) -> None:
        procedures = Procedure.objects.visible_to(self.actor).select_related("method").filter(pk__in=self.ticked())
        self.entries = [
            Row(procedure, measurand)
            for procedure in procedures.prefetch_related("scope__measurand", "instruments", "validations")
            for measurand in procedure.reported_measurands()
        ]
        used: set[str] = set()
        for row in self.entries:
            for column, field in self.cells(row).items():
                field.in_grid, field.required, field.help_text = True, False, ""  # type: ignore[attr-defined]
                field.widget.attrs["aria-label"] = f"{row.procedure.code} {row.measurand}: {self.columns[column]}"
                field.label = field.widget.attrs["aria-label"]
                self.fields[f"{column}_{row.key}"] = field
                used.add(column)
        self.columns = {name: label for name, label in self.columns.items() if name in used}

    def grid(self) -> list[tuple[Row, list[Any]]]:
        def cell(name: str) -> Any:
            return self[name] if name in self.fields else None

        return [(row, [cell(f"{column}_{row.key}") for column in self.columns]) for row in self.entries]

    def take_cells(self, row: Row) -> dict[str, Any]:
        """Those that are filled in."""
        cells = {column: self.cleaned_data.pop(f"{column}_{row.key}", None) for column in self.columns}
        return {column: cell for column, cell in cells.items() if cell is not None and cell not in ("", [])}

    def row_of(self, number: int) -> Row:
        return self.entries[number - 1]

    def add_refusal(self, refusal: Refusal) -> None:
        for fault in refusal.faults:
            if not fault.row:
                super().add_refusal(type(refusal).of([fault]))
                continue
            row = self.row_of(fault.row)
            names = [f"{column}_{row.key}" for column in (fault.field, self.main_column, *self.columns)]
            if fault.link:
                self.linked_faults.append(fault)
            self.add_error(next(name for name in names if name in self.fields), fault_text(fault, with_row=False))
