"""The stored experiments of a validation."""

from typing import Any

import django_filters
from rest_framework import serializers

from common.api.fields import Date, NoticeSerializer, RecordSerializer, Sentence, Strict, Text
from common.units import require_unit
from labs.api.base import Code
from labs.api.evidence import ENTERED, VOIDED
from methods.api.judged import Figures, ProcedureFilters
from methods.api.voiding import Voidable
from methods.experiment_presenters import outcome_of
from methods.models import Experiment, Procedure
from methods.services.experiments import record_experiment
from methods.services.judging import choose_measurand


class ExperimentInputSerializer(Strict):
    procedure = Code(Procedure)
    kind = serializers.ChoiceField(Experiment.Kind.choices)
    inputs = serializers.DictField(help_text="The body of the kind's route under /api/v1/calc/.")
    measurand = Text(required=False, allow_blank=True, max_length=150, help_text="Needed if the procedure has several.")
    matrix = Text(required=False, allow_blank=True, max_length=100, help_text="Needed if the procedure has several.")
    unit = Text(required=False, allow_blank=True, max_length=30, help_text="Checked against the measurand's.")
    measured_on = Date(required=False, help_text="Today, if left out.")
    note = Text(required=False, allow_blank=True, max_length=2000)


class ExperimentSummarySerializer(RecordSerializer):
    procedure = Code(Procedure)
    measurand = serializers.CharField(source="measurand.name")
    unit = serializers.CharField(source="measurand.unit")
    figures = Figures()

    class Meta:
        model = Experiment
        fields: tuple[str, ...] = (
            *ENTERED,
            *VOIDED,
            *("procedure", "measurand", "matrix", "unit", "kind", "measured_on", "note", "figures", "passed"),
        )


class ExperimentSerializer(ExperimentSummarySerializer):
    inputs = serializers.DictField()
    finding = Sentence(source="outcome.finding")
    warnings = NoticeSerializer(many=True, source="outcome.notices")

    class Meta(ExperimentSummarySerializer.Meta):
        fields = (*ExperimentSummarySerializer.Meta.fields, "inputs", "finding", "warnings")

    def to_representation(self, instance: Any) -> dict[str, Any]:
        instance.outcome = outcome_of(instance)
        return super().to_representation(instance)


class ExperimentFilters(ProcedureFilters):
    kind = django_filters.ChoiceFilter(choices=Experiment.Kind.choices)
    passed = django_filters.BooleanFilter()


class Experiments(Voidable):
    """Calibrations and the other experiments of a validation. The list leaves out inputs, finding and warnings."""

    queryset = Experiment.objects.select_related("procedure", "measurand")
    serializer_class = ExperimentSerializer
    reads = ExperimentInputSerializer
    filterset_class = ExperimentFilters

    def get_serializer_class(self) -> Any:
        # A finding takes the whole calculation, which is too slow for every row of a list.
        return ExperimentSummarySerializer if self.action == "list" else ExperimentSerializer

    def enter(self, given: dict[str, Any]) -> Experiment:
        require_unit(given.pop("unit", None), choose_measurand(given["procedure"], given.get("measurand")).unit)
        return record_experiment(actor=self.request.actor, **given)
