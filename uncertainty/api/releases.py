from typing import Any

import django_filters
from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.response import Response

from common import clock
from common.api.fields import NoticeSerializer, RecordSerializer
from common.api.schema import ReasonSerializer
from common.filters import MomentFilter
from labs.api.base import Code, Listed, Records
from labs.views.attachments import attachment_response
from methods.api.judged import ProcedureFilters
from methods.models import Procedure
from uncertainty.calc.standing import State
from uncertainty.models import Release
from uncertainty.selectors.due import Calendar
from uncertainty.selectors.overview import Overview
from uncertainty.selectors.reasons import InstrumentStanding
from uncertainty.services.releases import verification_report


class ReleaseSerializer(RecordSerializer):
    procedure = Code(Procedure)

    class Meta:
        model = Release
        fields = (
            *("id", "procedure", "number", "hash", "terms", "signature", "countersignature"),
            *("valid_from", "review_due", "superseded_at", "withdrawn_at", "withdrawal"),
        )


class Releases(Records):
    """The signed decisions that a procedure may be used. They are signed in the browser."""

    queryset = Release.objects.select_related("procedure")
    serializer_class = ReleaseSerializer
    filterset_class = ProcedureFilters

    @extend_schema(responses={(200, "application/pdf"): OpenApiTypes.BINARY})
    @action(detail=True)
    def pdf(self, request: Any, pk: str) -> HttpResponse:
        """The verification report."""
        return attachment_response(verification_report(self.get_object()), as_pdf=True)

    @extend_schema(responses=OpenApiTypes.OBJECT)
    @action(detail=True)
    def snapshot(self, request: Any, pk: str) -> Response:
        """The frozen evidence that `hash` is taken over."""
        return Response(self.get_object().snapshot)


class InstrumentStandingSerializer(serializers.Serializer):
    instrument = serializers.CharField()
    standing = serializers.ChoiceField([state.value for state in State], source="standing.state.value")
    release = serializers.IntegerField(source="release.pk", allow_null=True)
    reasons = ReasonSerializer(many=True)

    def to_representation(self, instance: InstrumentStanding) -> dict[str, Any]:
        return {
            "instrument": instance.instrument.code,
            "standing": instance.standing.state.value,
            "release": instance.release and instance.release.pk,
            "reasons": self.fields["reasons"].to_representation(instance.reasons),
        }


class StandingSerializer(serializers.Serializer):
    procedure = serializers.CharField()
    instruments = InstrumentStandingSerializer(many=True)
    warnings = NoticeSerializer(many=True, help_text="What is overdue today.")


class StandingFilters(django_filters.FilterSet):
    procedure = django_filters.CharFilter("code", lookup_expr="iexact")
    at = MomentFilter(method="keep_all", label="The moment; now, if left out")

    def keep_all(self, procedures: Any, *_given: Any) -> Any:
        return procedures


class Standings(Listed):
    """Whether each procedure is released, suspended or not released, per instrument and for any moment."""

    queryset = Procedure.objects.all()
    serializer_class = StandingSerializer
    filterset_class = StandingFilters

    def list(self, request: Any, *args: Any, **kwargs: Any) -> Response:
        procedures = self.paginate_queryset(self.filter_queryset(self.get_queryset())) or []
        moment = MomentFilter().field.clean(request.query_params.get("at")) or clock.now()
        overview = Overview(request.actor.lab, procedures, moment)
        calendar = Calendar(overview.excerpt)
        rows = [
            {"procedure": each.code, "instruments": overview.standings(each), "warnings": calendar.overdue(each)}
            for each in procedures
        ]
        return self.get_paginated_response(StandingSerializer(rows, many=True).data)
