"""What the records of a procedure share: the filter, and the fields of evidence that is judged."""

from typing import Any

import django_filters
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from common.api.fields import Number, RecordSerializer, Strict, Text
from common.filters import by_code
from labs.api.base import Code
from labs.api.evidence import ENTERED, VOIDED
from methods.models import Procedure


class ProcedureFilters(django_filters.FilterSet):
    procedure = by_code("procedure")


@extend_schema_field({"type": "object", "description": "The outputs of the matching calculation."})
class Figures(serializers.ReadOnlyField):
    def to_representation(self, value: dict[str, Any]) -> dict[str, Any]:
        return {name: self._figure(figure) for name, figure in value.items()}

    def _figure(self, figure: Any) -> Any:
        try:
            return float(figure) if isinstance(figure, str) else figure
        except ValueError:
            return figure


class JudgedInput(Strict):
    procedure = Code(Procedure)
    measurand = Text(required=False, allow_blank=True, max_length=150, help_text="Needed if the procedure has several.")
    matrix = Text(required=False, allow_blank=True, max_length=100, help_text="Needed if the procedure has several.")
    unit = Text(required=False, allow_blank=True, max_length=30, help_text="Checked against the measurand's.")
    variables = serializers.DictField(child=Number(), required=False)
    note = Text(required=False, allow_blank=True, max_length=2000)


class JudgedSerializer(RecordSerializer):
    procedure = Code(Procedure)
    measurand = serializers.CharField(source="measurand.name")
    unit = serializers.CharField()
    figures = Figures()

    FIELDS = (
        *ENTERED,
        *VOIDED,
        "procedure",
        "measurand",
        "matrix",
        "unit",
        "variables",
        "note",
        "figures",
        "passed",
        "corrective_action",
    )
