"""The pages around the kinds of experiment: each is entered for a procedure, or only calculated."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import django_filters
from django.db.models import QuerySet
from django.urls import URLPattern, path, reverse
from django.utils.translation import gettext_lazy as _

from common.access import Permission
from common.errors import Invalid, Notice
from common.export import Rows
from common.filters import record_choice
from common.listing import Column, Table
from common.messages import Message
from common.uploads import read_upload
from common.views.base import Link, Page, link
from common.views.reading import ListPage
from common.views.routes import prefilled
from common.views.writing import CalculatorPage, TablePage
from labs.views.evidence import DocumentedPage
from methods.calibration_presenters import present_calibrations
from methods.experiment_presenters import outcome_of, present_outcome
from methods.experiments import Kind, kind_named
from methods.forms.experiment_frame import CalculatingFrame, RecordingFrame, framed
from methods.models import Experiment, Procedure
from methods.services.experiments import read_inputs, record_experiment
from methods.views.signing import VoidPage


def _slug(kind: str) -> str:
    return kind.replace("_", "-")


def entry_url(kind: str, **known: Any) -> str:
    """`known` may name the procedure, the measurand and the matrix."""
    return prefilled(f"experiment-add-{_slug(kind)}", **known)


def _chooser(page: Page, **known: Any) -> list[dict[str, Any]]:
    def choice(name: str) -> dict[str, Any]:
        enter = Link(_("Enter"), entry_url(name, **known), Permission.RECORD)
        actions = [enter, link(_("Calculate only"), f"calculate-{_slug(name)}")]
        kind = kind_named(name)
        return {"title": kind.title, "intro": kind.intro, "actions": page.permitted(actions)}

    return [choice(name) for name in Experiment.Kind.values]


class ExperimentTable(Table):
    measured_on = Column(_("Measured on"), link=True)
    kind = Column(_("Kind"))
    procedure = Column(_("Procedure"), accessor="procedure__code")
    measurand = Column(_("Measurand"), accessor="measurand__name")
    matrix = Column(_("Matrix"))
    status = Column(_("Verdict"), order_by="passed")
    note = Column(_("Note"))

    export_only = ("note",)


class ExperimentFilters(django_filters.FilterSet):
    procedure = record_choice(Procedure, _("Procedure"))
    kind = django_filters.ChoiceFilter(choices=Experiment.Kind.choices, label=_("Kind"))


class ExperimentList(ListPage):
    model = Experiment
    template_name = "methods/experiments.html"
    table = ExperimentTable
    filters = ExperimentFilters
    search = ("procedure__code", "matrix", "note")
    empty = _("An experiment shows what an in-house or modified method can do. Choose one below.")

    def records(self) -> QuerySet:
        return super().records().select_related("procedure", "measurand").defer("inputs", "figures")

    def get_actions(self) -> list[Link]:
        return [Link(_("New experiment"), "#kinds", Permission.RECORD, primary=True)]

    def get_context(self) -> dict[str, Any]:
        return {"kinds": _chooser(self, procedure=self.request.GET.get("procedure") or None)}


class ExperimentDetail(DocumentedPage):
    model = Experiment
    template_name = "methods/experiment.html"
    fields = ("procedure", "measurand", "matrix", "measured_on", "note")

    def get_actions(self) -> list[Link]:
        record = self.record
        again = entry_url(
            record.kind, procedure=record.procedure_id, measurand=record.measurand_id, matrix=record.matrix
        )
        return [
            *super().get_actions(),
            Link(_("Enter another"), again, Permission.RECORD),
            Link(_("To the procedure"), record.procedure.get_absolute_url()),
        ]

    def get_context(self) -> dict[str, Any]:
        record = self.record
        is_calibration = record.kind == Experiment.Kind.CALIBRATION
        return {
            "shown": present_outcome(outcome_of(record)),
            "histories": present_calibrations(record.procedure, record.measurand) if is_calibration else [],
        }


class ExperimentVoid(VoidPage):
    model = Experiment


class Calibrations(Page):
    model = Procedure
    template_name = "methods/calibrations.html"
    title = _("Calibrations over time")
    intro = _("A drifting slope or a growing residual standard deviation shows that the measurement has changed.")

    def get_actions(self) -> list[Link]:
        address = entry_url(Experiment.Kind.CALIBRATION, procedure=self.record.pk)
        return [Link(_("Enter calibration"), address, Permission.RECORD)]

    def get_context(self) -> dict[str, Any]:
        return {"histories": present_calibrations(self.record)}


class Statistics(Page):
    template_name = "methods/statistics.html"
    title = _("Statistics")
    intro = _("The calculations of a validation, on any results that you paste. Nothing is stored.")

    def get_context(self) -> dict[str, Any]:
        return {"kinds": [(kind_named(name), reverse(f"calculate-{_slug(name)}")) for name in Experiment.Kind.values]}


class _KindPage(TablePage):
    preview_template = "methods/outcome_preview.html"
    preview_hint = _("The finding and the plots appear here as you paste the results.")
    kind_name = ""
    frame: Any

    @cached_property
    def kind(self) -> Kind:
        return kind_named(self.kind_name)

    @property
    def form_class(self) -> Any:
        return framed(self.frame, self.kind.form_class)

    def get_title(self) -> Any:
        return self.kind.title

    def get_intro(self) -> Any:
        return self.kind.intro

    def template_rows(self) -> Rows:
        return self.kind.template_rows()

    def get_form(self, **options: Any) -> Any:
        # Only the form can turn its data into the kind's inputs.
        self.form = super().get_form(**options)
        return self.form

    def _unit(self, data: dict[str, Any]) -> str:
        return data.get("unit") or self.form.measured_in

    def read(self, data: dict[str, Any]) -> tuple[dict[str, Any] | None, Sequence[Notice]]:
        """The inputs, and the remarks on how the table was read. A unit in the table must be the page's."""
        inputs = self.form.inputs(data | {"unit": self._unit(data)})
        return inputs, getattr(self.form, "notes", ())

    def preview(self, data: dict[str, Any]) -> dict[str, Any] | None:
        inputs, notes = self.read(data)
        if inputs is None:
            return None
        outcome = self.kind.evaluate(read_inputs(self.kind, inputs), self._unit(data))
        return present_outcome(replace(outcome, notices=[*notes, *outcome.notices]))


class ExperimentAdd(_KindPage):
    model = Experiment
    frame = RecordingFrame

    def save(self, data: dict[str, Any]) -> Any:
        place = {name: data[name] for name in RecordingFrame.base_fields if name in data}
        inputs, notes = self.read(data)
        if inputs is None:
            raise Invalid(Message("Enter the results, and what is needed to judge them."))
        file = read_upload(data["file"]) if data.get("file") else None
        experiment = record_experiment(actor=self.actor, kind=self.kind_name, inputs=inputs, file=file, **place)
        self.tell(notes)
        return experiment


class Calculate(_KindPage, CalculatorPage):
    frame = CalculatingFrame

    def get_trail(self) -> list[Link]:
        return [link(_("Statistics"), "statistics")]


def kind_routes() -> list[URLPattern]:
    pages = (("experiments/add", "experiment-add", ExperimentAdd), ("statistics", "calculate", Calculate))
    return [
        path(f"{prefix}/{_slug(kind)}/", page.as_view(kind_name=kind), name=f"{name}-{_slug(kind)}")
        for prefix, name, page in pages
        for kind in Experiment.Kind.values
    ]
