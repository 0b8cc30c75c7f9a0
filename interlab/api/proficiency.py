from typing import Any

from django.http import HttpResponse
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers

from common.api.fields import Date, Number, RecordSerializer, Text
from common.api.schema import one_or_many
from common.api.series import SERIES_PARSERS
from interlab.models import ParticipationPlan, ProficiencyTest
from interlab.selectors.proficiency import next_due, with_last_report
from interlab.services.proficiency import record_proficiency_test
from interlab.services.proficiency_import import ProficiencyImporter
from labs.api.base import Code, Records
from labs.api.importing import TableUploadSerializer, imported, is_upload
from methods.api.judged import JudgedInput, JudgedSerializer, ProcedureFilters
from methods.api.voiding import Voidable
from methods.models import Procedure


class ParticipationSerializer(JudgedInput):
    kind = serializers.ChoiceField(ProficiencyTest.Kind.choices, required=False)
    provider = Text(max_length=200, help_text="In a comparison, the other lab.")
    round = Text(max_length=100)
    measured_on = Date()
    reported_on = Date()
    value = Number()
    assigned = Number(help_text="In a comparison, the other lab's result.")
    sigma_pt = Number(required=False)
    printed_z = Number(required=False)
    u = Number(required=False)
    u_assigned = Number(required=False)


class ProficiencyTestSerializer(JudgedSerializer):
    class Meta:
        model = ProficiencyTest
        fields = (
            *JudgedSerializer.FIELDS,
            *("kind", "provider", "round", "measured_on", "reported_on"),
            *("value", "assigned", "sigma_pt", "printed_z", "u", "u_assigned"),
        )


_BODIES = {
    "application/json": one_or_many("NewProficiencyTests", ParticipationSerializer),
    "multipart/form-data": TableUploadSerializer,
}


@extend_schema_view(create=extend_schema(request=_BODIES))
class ProficiencyTests(Voidable):
    """The lab's results in rounds and comparisons. A failed one suspends the procedure."""

    queryset = ProficiencyTest.objects.select_related("procedure", "measurand")
    serializer_class = ProficiencyTestSerializer
    reads = ParticipationSerializer
    filterset_class = ProcedureFilters
    service = staticmethod(record_proficiency_test)
    parser_classes = SERIES_PARSERS

    def create(self, request: Any) -> HttpResponse:
        """Enter one result, or a list or a file of up to 1,000: all or nothing."""
        if is_upload(request):
            return imported(request, ProficiencyImporter(request.actor), ProficiencyTestSerializer)
        return super().create(request)


class ParticipationPlanSerializer(RecordSerializer):
    procedure = Code(Procedure)
    due = serializers.SerializerMethodField()

    class Meta:
        model = ParticipationPlan
        fields = ("id", "procedure", "provider", "interval_months", "due")

    def get_due(self, plan: Any) -> str:
        return next_due(plan, plan.last_report).isoformat()


class ParticipationPlans(Records):
    """When each procedure's next proficiency test is due."""

    queryset = with_last_report(ParticipationPlan.objects.select_related("procedure"))
    serializer_class = ParticipationPlanSerializer
    filterset_class = ProcedureFilters
