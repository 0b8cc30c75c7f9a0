from typing import Any

import django_filters
from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.response import Response

from common.api.fields import NoticeSerializer, RecordSerializer, Strict, Text
from common.api.records import gathered
from common.filters import MomentFilter
from common.messages import LANGUAGES
from labs.api.base import IDEMPOTENCY_KEY, Entered, Id, created
from labs.api.evidence import ENTERED
from reports.api.fields import SampleCode
from reports.documents import pdf_response
from reports.models import OtherResult, Report
from reports.selectors.content import Composition
from reports.selectors.listing import in_state, without_content
from reports.selectors.obstacles import obstacles
from reports.services import drafts
from reports.views.reports import STATES
from uncertainty.models import Statement


class DraftSerializer(Strict):
    statements = serializers.ListField(child=Id(Statement), required=False, max_length=drafts.MAX_RESULTS)
    others = serializers.ListField(child=Id(OtherResult), required=False, max_length=drafts.MAX_RESULTS)
    language = serializers.ChoiceField(LANGUAGES, required=False)
    form = serializers.ChoiceField(Report.Form.choices, required=False)
    deviations = Text(required=False, allow_blank=True, max_length=2000)
    remarks = Text(required=False, allow_blank=True, max_length=2000)


class NewDraftSerializer(DraftSerializer):
    sample = SampleCode(help_text="Its code. Unless they are named, the draft takes all its valid results.")


class DraftChangeSerializer(DraftSerializer):
    revision = serializers.IntegerField(help_text="The one that was read; a stale one is refused.")


class AmendmentSerializer(DraftSerializer):
    reason = Text(max_length=2000)


class ReportSerializer(RecordSerializer):
    sample = SampleCode()
    state = serializers.ChoiceField(STATES, read_only=True)
    amendment = serializers.IntegerField(source="successor.pk", allow_null=True, read_only=True)

    class Meta:
        model = Report
        fields = (
            *(*ENTERED, "sample", "state", "number", "issued_at", "decision", "statements", "others", "language"),
            *("form", "deviations", "remarks", "amends", "amendment", "reason", "signature", "hash", "revision"),
        )


class ReportContentSerializer(serializers.Serializer):
    hash = serializers.CharField(allow_blank=True, help_text="Empty for a draft.")
    report = serializers.DictField(help_text="What the PDF says, and has embedded as results.json.")
    obstacles = NoticeSerializer(many=True, help_text="What keeps a draft from being issued.")


class ReportFilters(django_filters.FilterSet):
    sample = django_filters.CharFilter("sample__code")
    number = django_filters.CharFilter()
    state = django_filters.ChoiceFilter(choices=STATES, method=in_state)
    issued_since = MomentFilter("issued_at", "gte")


class Reports(Entered):
    """Test reports. A token drafts them; an approver signs and issues them in the browser."""

    queryset = without_content(Report.objects.all()).prefetch_related(
        gathered("statements", Statement.objects.only("id").order_by("id")), gathered("others")
    )
    serializer_class = ReportSerializer
    reads = NewDraftSerializer
    filterset_class = ReportFilters
    service = staticmethod(drafts.draft_report)

    @extend_schema(request=DraftChangeSerializer)
    def partial_update(self, request: Any, pk: str) -> Response:
        """Change a draft."""
        report, given = self.get_object(), DraftChangeSerializer(context={"request": request}).read(request.data)
        return Response(self.get_serializer(drafts.change_draft(actor=request.actor, report=report, **given)).data)

    def destroy(self, request: Any, pk: str) -> Response:
        """Discard a draft."""
        drafts.discard_draft(actor=request.actor, report=self.get_object())
        return Response(status=204)

    @extend_schema(request=AmendmentSerializer, responses={201: ReportSerializer}, parameters=[IDEMPOTENCY_KEY])
    @action(detail=True, methods=["post"])
    def amend(self, request: Any, pk: str) -> HttpResponse:
        """Draft the report that will replace this one, with the corrections of its statements."""
        report, given = self.get_object(), AmendmentSerializer(context={"request": request}).read(request.data)
        return created(
            request, lambda: self.get_serializer(drafts.amend_report(actor=request.actor, report=report, **given)).data
        )

    @extend_schema(responses=ReportContentSerializer)
    @action(detail=True)
    def content(self, request: Any, pk: str) -> Response:
        """Results, limits and decisions: as they were signed, or as the draft stands now."""
        report = self.get_object()
        if report.issued_at:
            return Response(ReportContentSerializer(report.document() | {"obstacles": []}).data)
        draft = Composition(report)
        return Response(
            ReportContentSerializer({"hash": "", "report": draft.content, "obstacles": obstacles(draft)}).data
        )

    @extend_schema(responses={(200, "application/pdf"): OpenApiTypes.BINARY})
    @action(detail=True)
    def pdf(self, request: Any, pk: str) -> HttpResponse:
        """The file that was issued, or a preview that is marked as a draft."""
        return pdf_response(self.get_object())
