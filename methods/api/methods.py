from rest_framework import serializers

from common.api.fields import RecordSerializer
from common.api.records import gathered
from labs.api.base import Code, Records
from labs.models import Instrument
from methods.models import ControlMeasure, Measurand, Method, PrecisionStatement, Procedure, ScopeEntry


class PrecisionStatementSerializer(RecordSerializer):
    R = serializers.CharField(source="reproducibility")
    r = serializers.CharField(source="repeatability")

    class Meta:
        model = PrecisionStatement
        fields = ("id", "matrix", "low", "high", "owns_low", "R", "r", "source", "clause", "version", "ended_at")


class MeasurandSerializer(RecordSerializer):
    precision_statements = PrecisionStatementSerializer(many=True)

    class Meta:
        model = Measurand
        fields = ("id", "name", "name_en", "unit", "resolution", "precision_statements")


class MethodSerializer(RecordSerializer):
    measurands = MeasurandSerializer(many=True)

    class Meta:
        model = Method
        fields = ("id", "designation", "edition", "title", "kind", "previous", "measurands")


class Methods(Records):
    """Methods with their measurands and every version of their precision statements."""

    queryset = Method.objects.prefetch_related(
        gathered("measurands", Measurand.objects.prefetch_related(gathered("precision_statements")))
    )
    serializer_class = MethodSerializer
    filterset_fields = ("designation", "edition", "kind")


class ScopeSerializer(RecordSerializer):
    measurand = serializers.CharField(source="measurand.name")
    unit = serializers.CharField(source="measurand.unit")

    class Meta:
        model = ScopeEntry
        fields = ("measurand", "matrix", "low", "high", "unit")


class ControlMeasureSerializer(RecordSerializer):
    class Meta:
        model = ControlMeasure
        fields = ("means", "frequency", "note")


class ProcedureSerializer(RecordSerializer):
    standard = serializers.CharField(source="method")
    instruments = serializers.ListField(child=Code(Instrument), source="instruments.all")
    scope = ScopeSerializer(many=True)
    control_plan = ControlMeasureSerializer(many=True)

    class Meta:
        model = Procedure
        fields = (
            *("id", "code", "title", "method", "standard", "instruments", "scope"),
            *("instruction_number", "instruction_version", "control_plan"),
        )


class Procedures(Records):
    """Procedures with their scope and instruments."""

    queryset = Procedure.objects.select_related("method").prefetch_related(
        gathered("instruments"),
        gathered("scope", ScopeEntry.objects.select_related("measurand")),
        gathered("control_plan"),
    )
    serializer_class = ProcedureSerializer
    filterset_fields = ("code",)
