from typing import Any

import django_filters
from django.http import HttpResponse
from django.utils import timezone
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.response import Response

from common.api.fields import Moment, RawNumber, RecordSerializer, Strict, Text
from common.api.json import ExactJSONParser
from common.api.records import gathered
from common.api.schema import one_or_many
from common.api.series import SERIES_PARSERS
from common.filters import DayFilter, by_code
from labs.api.base import IDEMPOTENCY_KEY, Code, Records, created, read_rows
from labs.api.evidence import ENTERED, VOIDED
from labs.api.importing import TableUploadSerializer, imported, is_upload
from labs.models import Instrument
from labs.selectors.codes import Codes
from labs.services.audit import check_batch_size
from methods.api.judged import ProcedureFilters
from methods.api.voiding import VoidingSerializer
from methods.control_presenters import ChartView
from methods.forms.control import DaysForm
from methods.models import ControlChart, ControlPeriod, ControlValue, Procedure
from methods.selectors.control import due_on, with_state
from methods.services.control.importing import ControlValueImporter
from methods.services.control.values import Entry, exclude_value, find_chart, record_value, record_values
from methods.views.control.charts import chart_pdf


class ControlPeriodSerializer(RecordSerializer):
    class Meta:
        model = ControlPeriod
        fields = (
            *("id", "number", "starts_at", "source", "center", "s", "rules", "lot", "reference_material", "reason"),
            *("warning_low", "warning_high", "action_low", "action_high"),
        )


class ControlChartSerializer(RecordSerializer):
    procedure = Code(Procedure)
    instrument = Code(Instrument)
    measurand = serializers.CharField(source="measurand.name")
    unit = serializers.CharField()
    out_of_control = serializers.BooleanField(source="is_out")
    due = serializers.SerializerMethodField()
    periods = ControlPeriodSerializer(many=True)

    class Meta:
        model = ControlChart
        fields = (
            *("id", "code", "procedure", "instrument", "measurand", "matrix", "unit", "material", "kind"),
            *("interval_days", "is_reference", "retired_at", "out_of_control", "due", "periods"),
        )

    def get_due(self, chart: ControlChart) -> str | None:
        day = due_on(chart, timezone.get_current_timezone())
        return day.isoformat() if day else None


class ControlChartFilters(ProcedureFilters):
    code = django_filters.CharFilter(lookup_expr="iexact")
    instrument = by_code("instrument")


class ControlCharts(Records):
    """Control charts with the frozen limits and rules of each period."""

    queryset = with_state(ControlChart.objects.prefetch_related(gathered("periods")))
    serializer_class = ControlChartSerializer
    filterset_class = ControlChartFilters

    @extend_schema(
        parameters=[OpenApiParameter(name, OpenApiTypes.DATE) for name in ("since", "until")],
        responses={(200, "application/pdf"): OpenApiTypes.BINARY},
    )
    @action(detail=True)
    def pdf(self, request: Any, pk: str) -> HttpResponse:
        days = DaysForm(request.query_params)
        if not days.is_valid():
            raise serializers.ValidationError(days.errors)
        return chart_pdf(ChartView(self.get_object(), **days.cleaned_data))


class ControlEntrySerializer(Strict):
    chart = Text(required=False, max_length=50, help_text="Its code; or name `procedure` and `instrument`.")
    procedure = Text(required=False, max_length=50)
    instrument = Text(required=False, max_length=50)
    value = RawNumber()
    second = RawNumber(required=False, help_text="On a range chart.")
    unit = Text(required=False, allow_blank=True, max_length=30, help_text="Checked against the measurand's.")
    measured_at = Moment(
        required=False, help_text="Now, if left out. The same value for the same moment is stored once."
    )
    operator = Text(required=False, allow_blank=True, max_length=200)
    note = Text(required=False, allow_blank=True, max_length=2000)
    rerun = serializers.BooleanField(required=False, help_text="After a signal; it needs a `note`.")

    def entry(self, codes: Codes, data: Any) -> Entry:
        given = self.read(data)
        named = {name: given.pop(name) for name in ("chart", "procedure", "instrument") if name in given}
        return Entry(chart=find_chart(codes, **named), **given)


class ControlValueSerializer(RecordSerializer):
    chart = Code(ControlChart)
    signals = serializers.ListField(child=serializers.CharField(), source="rules")

    class Meta:
        model = ControlValue
        fields = (
            *ENTERED,
            *("chart", "measured_at", "date_only", "value", "second", "operator", "note", "is_rerun", "period"),
            *("signals", "out_of_control", "may_rerun", "cleared_at", "corrective_action", *VOIDED),
        )


class ControlValueFilters(django_filters.FilterSet):
    chart = by_code("chart")
    out_of_control = django_filters.BooleanFilter()
    since = DayFilter("measured_at", "gte", label="Measured on or after this day")
    until = DayFilter("measured_at", "lt", label="Measured on or before this day")


class ControlValues(Records):
    """Each value gets its verdict at once. Out of control suspends the instrument."""

    queryset = ControlValue.objects.prefetch_related("chart")
    serializer_class = ControlValueSerializer
    filterset_class = ControlValueFilters
    parser_classes = SERIES_PARSERS

    @extend_schema(
        request={
            "application/json": one_or_many("ControlEntries", ControlEntrySerializer),
            "multipart/form-data": TableUploadSerializer,
        },
        responses={201: one_or_many("ControlValues", ControlValueSerializer)},
        parameters=[IDEMPOTENCY_KEY],
    )
    def create(self, request: Any) -> HttpResponse:
        """Enter a value, a list of up to 10,000, or a file: all or nothing."""
        actor, reader, codes = request.actor, ControlEntrySerializer(), Codes(request.actor)
        if is_upload(request):
            return imported(request, ControlValueImporter(actor), ControlValueSerializer)
        if not isinstance(request.data, list):
            entry = reader.entry(codes, request.data)
            return created(request, lambda: ControlValueSerializer(record_value(actor=actor, entry=entry)).data)
        check_batch_size(request.data)
        rows = read_rows(request.data, lambda data: reader.entry(codes, data))
        return created(request, lambda: ControlValueSerializer(record_values(actor=actor, rows=rows), many=True).data)

    @extend_schema(request=VoidingSerializer)
    @action(detail=True, methods=["post"], parser_classes=[ExactJSONParser])
    def void(self, request: Any, pk: str) -> Response:
        """Exclude a value. Where a signal follows from it or after it, that takes an approver in the browser."""
        value = exclude_value(actor=request.actor, value=self.get_object(), **VoidingSerializer().read(request.data))
        return Response(ControlValueSerializer(value).data)
