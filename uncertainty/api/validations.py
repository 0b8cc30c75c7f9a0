from typing import Any

from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.decorators import action

from common.api.fields import RecordSerializer, figure
from labs.api.base import Code, Records
from methods.api.judged import ProcedureFilters
from methods.models import Procedure
from uncertainty.models import Validation
from uncertainty.selectors.validation import Progress
from uncertainty.views.validations import draft_report


class CriterionLineSerializer(serializers.Serializer):
    criterion = serializers.CharField(source="criterion.name")
    matrix = serializers.CharField(source="entry.matrix")
    verdict = serializers.CharField(source="finding.verdict", default="open", help_text="met, missed, waived or open.")
    figure = serializers.FloatField(source="finding.figure", allow_null=True)
    text = serializers.CharField(source="finding.text", default="")
    source = serializers.JSONField(source="finding.source", allow_null=True)  # type: ignore[assignment]


class ProgressSerializer(serializers.Serializer):
    complete = serializers.BooleanField(source="is_complete")
    criteria = CriterionLineSerializer(source="lines", many=True)
    quantification_limits = serializers.DictField(child=figure(), help_text="By matrix.")


class ValidationSerializer(RecordSerializer):
    procedure = Code(Procedure)
    measurand = serializers.CharField(source="measurand.name")
    progress = serializers.SerializerMethodField()

    class Meta:
        model = Validation
        fields = ("id", "procedure", "measurand", "kind", "purpose", "requirements", "progress")

    @extend_schema_field(ProgressSerializer)
    def get_progress(self, validation: Validation) -> Any:
        return ProgressSerializer(Progress(validation)).data


class Validations(Records):
    """Validation plans, and how far each has come. They are planned and answered in the browser."""

    queryset = Validation.objects.select_related("procedure", "measurand")
    serializer_class = ValidationSerializer
    filterset_class = ProcedureFilters

    @extend_schema(responses={(200, "application/pdf"): OpenApiTypes.BINARY})
    @action(detail=True)
    def pdf(self, request: Any, pk: str) -> HttpResponse:
        """The unsigned draft. The signed report is the release's."""
        return draft_report(self.get_object())
