from datetime import tzinfo
from functools import cached_property
from typing import Any

import django_filters
from django.http import HttpResponse
from django.utils import timezone
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiExample, OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.decorators import action

from common.api.fields import Moment, Text
from common.api.schema import one_or_many
from common.api.series import SERIES_PARSERS
from common.filters import DayFilter, by_code
from labs.api.base import IDEMPOTENCY_KEY, Code, Records, created, read_rows
from labs.api.importing import TableUploadSerializer, imported, is_upload
from labs.models import Instrument
from labs.services.audit import check_batch_size
from methods.models import Procedure
from uncertainty.api.calculator import ResultSerializer, StatedSerializer
from uncertainty.models import Statement
from uncertainty.services.importing import StatementImporter
from uncertainty.services.statements import Measurement, issue_statement, issue_statements
from uncertainty.snippets import FORMS, snippet_response
from uncertainty.views.statements import with_relations


class MeasurementSerializer(ResultSerializer):
    procedure = Code(Procedure)
    instrument = Code(Instrument)
    sample = Text(max_length=100)
    matrix = Text(required=False, allow_blank=True, max_length=100)
    operator = Text(required=False, allow_blank=True, max_length=200)
    measured_at = Moment(
        required=False, help_text="If left out: now, or that of the superseded one. Without a zone it is in the lab's."
    )
    unit = Text(required=False, allow_blank=True, max_length=30, help_text="Checked against the measurand's.")
    supersedes = serializers.IntegerField(required=False, min_value=1, max_value=2**62, help_text="To correct one.")
    reason = Text(required=False, allow_blank=True, max_length=2000, help_text="Needed with `supersedes`.")

    def measurement(self, data: Any) -> Measurement:
        return Measurement(**self.read(data))


class StatementSerializer(StatedSerializer):
    id = serializers.IntegerField()
    procedure = serializers.CharField()
    instrument = serializers.CharField()
    sample = serializers.CharField()
    value = serializers.CharField(help_text="As entered, with a decimal point.")
    corrected = serializers.FloatField(allow_null=True, help_text="The value, if the estimate corrects it.")
    unit = serializers.CharField()
    measurand = serializers.CharField()
    matrix = serializers.CharField()
    operator = serializers.CharField()
    measured_at = serializers.CharField(help_text="ISO 8601; a date alone if no time was given.")
    replicates = serializers.IntegerField()
    variables = serializers.DictField(child=serializers.CharField())
    language = serializers.CharField()
    estimate = serializers.IntegerField()
    release = serializers.IntegerField()
    supersedes = serializers.IntegerField(allow_null=True)
    superseded_by = serializers.IntegerField(allow_null=True)
    reason = serializers.CharField()
    issued_at = serializers.DateTimeField()
    issued_by = serializers.CharField()
    hash = serializers.CharField()

    @cached_property
    def _zone(self) -> tzinfo:
        return timezone.get_current_timezone()

    def to_representation(self, instance: Statement) -> dict[str, Any]:
        """By hand: going through the fields would be the slowest part of a large batch."""
        zone = self._zone
        measured_at, newer = instance.measured_at.astimezone(zone), instance.superseded_by
        return {
            "id": instance.pk,
            "procedure": instance.procedure.code,
            "instrument": instance.instrument.code,
            "sample": instance.sample,
            "value": f"{instance.censor}{instance.value:f}",
            "corrected": instance.corrected,
            "unit": instance.estimate.unit,
            "measurand": instance.estimate.name,
            "matrix": instance.matrix,
            "operator": instance.operator,
            "measured_at": (measured_at.date() if instance.date_only else measured_at).isoformat(),
            "replicates": instance.replicates,
            "variables": instance.variables or {},
            "language": instance.language,
            "R": instance.reproducibility,
            "u": instance.standard_uncertainty,
            "U": instance.expanded_uncertainty,
            "U_rel": instance.relative_uncertainty,
            "k": instance.k,
            "text": instance.text,
            "text_relative": instance.text_relative or None,
            "line": instance.line,
            "note": instance.note,
            "warnings": instance.warnings or [],
            "estimate": instance.estimate_id,
            "release": instance.release_id,
            "supersedes": instance.supersedes_id,
            "superseded_by": newer and newer.pk,
            "reason": instance.reason,
            "issued_at": instance.created_at.astimezone(zone).isoformat(),
            "issued_by": instance.created_by,
            "hash": instance.hash,
        }


class StatementFilters(django_filters.FilterSet):
    sample = django_filters.CharFilter()
    procedure = by_code("procedure")
    instrument = by_code("instrument")
    since = DayFilter("measured_at", "gte", label="Measured on or after this day")
    until = DayFilter("measured_at", "lt", label="Measured on or before this day")


def _snippet(media_type: str, description: str) -> Any:
    return extend_schema(
        description=description,
        parameters=[OpenApiParameter("form", str, enum=FORMS, default="absolute")],
        responses={(200, media_type): OpenApiTypes.BINARY if media_type.endswith("pdf") else OpenApiTypes.STR},
    )


_EXAMPLE = {"procedure": "S-20846", "instrument": "UVF-1", "sample": "2026-0412", "value": "8,8"}


class Statements(Records):
    """Results with their uncertainty, as issued. They never change."""

    queryset = with_relations(Statement.objects.all())
    serializer_class = StatementSerializer
    filterset_class = StatementFilters
    parser_classes = SERIES_PARSERS

    @extend_schema(
        request={
            "application/json": one_or_many("Measurements", MeasurementSerializer),
            "multipart/form-data": TableUploadSerializer,
        },
        responses={201: one_or_many("Statements", StatementSerializer)},
        parameters=[IDEMPOTENCY_KEY],
        examples=[OpenApiExample("Sulfur in diesel", _EXAMPLE, request_only=True)],
    )
    def create(self, request: Any) -> HttpResponse:
        """Issue a statement. A list or a file of up to 10,000 is a batch: all or nothing, answered in order."""
        if is_upload(request):
            return imported(request, StatementImporter(request.actor), StatementSerializer)
        reader, writer = MeasurementSerializer(context={"request": request}), StatementSerializer()
        if not isinstance(request.data, list):
            return created(
                request,
                lambda: writer.to_representation(
                    issue_statement(actor=request.actor, measurement=reader.measurement(request.data))
                ),
            )
        check_batch_size(request.data)
        rows = read_rows(request.data, reader.measurement)
        return created(
            request,
            lambda: [writer.to_representation(each) for each in issue_statements(actor=request.actor, rows=rows)],
        )

    def _answer(self, kind: str) -> HttpResponse:
        return snippet_response(self.get_object(), form=self.request.query_params.get("form", "absolute"), kind=kind)

    @_snippet("application/pdf", "The statement as a PDF that is sized to drop into a report.")
    @action(detail=True)
    def pdf(self, request: Any, pk: str) -> HttpResponse:
        return self._answer("pdf")

    @_snippet("text/html", "The statement as an HTML fragment.")
    @action(detail=True)
    def html(self, request: Any, pk: str) -> HttpResponse:
        return self._answer("html")

    @_snippet("text/plain", "The statement as plain text.")
    @action(detail=True)
    def text(self, request: Any, pk: str) -> HttpResponse:
        return self._answer("text")
