import django_filters
from rest_framework import serializers

from common.api.fields import RecordSerializer
from common.filters import by_code
from labs.api.base import Code, Records
from methods.models import Procedure
from uncertainty.models import Estimate


class EstimateSerializer(RecordSerializer):
    procedure = Code(Procedure)
    measurand = serializers.CharField(source="name")

    class Meta:
        model = Estimate
        fields = (
            *("id", "procedure", "measurand", "approach", "definition", "standard", "unit", "resolution", "rounding"),
            *("created_at", "created_by"),
        )


class EstimateFilters(django_filters.FilterSet):
    procedure = by_code("procedure")


class Estimates(Records):
    """How the uncertainty follows from a result."""

    queryset = Estimate.objects.select_related("procedure")
    serializer_class = EstimateSerializer
    filterset_class = EstimateFilters
