from typing import Any

import django_filters
from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action

from common.api.fields import RecordSerializer
from common.filters import by_code
from labs.api.base import Code, Records
from methods.models import Procedure
from uncertainty.models import Estimate
from uncertainty.views.estimates.reading import estimate_pdf


class EstimateSerializer(RecordSerializer):
    procedure = Code(Procedure)
    measurand = serializers.CharField(source="name")

    class Meta:
        model = Estimate
        fields = (
            *(
                "id",
                "procedure",
                "measurand",
                "approach",
                "definition",
                "sources",
                "standard",
                "unit",
                "resolution",
                "rounding",
            ),
            *("created_at", "created_by"),
        )


class EstimateFilters(django_filters.FilterSet):
    procedure = by_code("procedure")


class Estimates(Records):
    """How the uncertainty follows from a result."""

    queryset = Estimate.objects.select_related("procedure")
    serializer_class = EstimateSerializer
    filterset_class = EstimateFilters

    @extend_schema(responses={(200, "application/pdf"): OpenApiTypes.BINARY})
    @action(detail=True)
    def pdf(self, request: Any, pk: str) -> HttpResponse:
        return estimate_pdf(self.get_object())
