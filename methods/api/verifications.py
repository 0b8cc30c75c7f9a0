from typing import Any

import django_filters
from rest_framework import serializers

from common.api.fields import DateTime, NoticeSerializer, Number, Text
from common.api.series import SERIES_PARSERS, SeriesSerializer, series_from
from common.filters import by_code
from common.uploads import read_upload
from labs.api.base import Code, Id
from labs.models import Instrument, ReferenceMaterial
from methods.api.judged import JudgedInput, JudgedSerializer, ProcedureFilters
from methods.api.voiding import Voidable
from methods.models import Verification
from methods.services.judging import choose_measurand
from methods.services.verifications import record_verification


class CheckSerializer(JudgedInput, SeriesSerializer):
    kind = serializers.ChoiceField(Verification.Kind.choices)
    instrument = Code(Instrument)
    measured_at = DateTime(required=False, help_text="Now, if left out.")
    operator = Text(required=False, allow_blank=True, max_length=200)
    material = Text(required=False, allow_blank=True, max_length=200)
    few_reason = Text(required=False, allow_blank=True, max_length=2000)
    tolerance = Number(required=False, help_text="Only where the method has no r.")
    reference_material = Id(ReferenceMaterial, required=False)


class VerificationSerializer(JudgedSerializer):
    warnings = NoticeSerializer(many=True, source="notices", required=False, help_text="When it is entered.")
    instrument = Code(Instrument)

    class Meta:
        model = Verification
        fields = (
            *JudgedSerializer.FIELDS,
            *("kind", "instrument", "measured_at", "operator", "material", "values", "in_pairs", "criterion"),
            *(
                "few_reason",
                "tolerance",
                "reference_material",
                "reference",
                "u_reference",
                "counts",
                "signature",
                "warnings",
            ),
        )


class VerificationFilters(ProcedureFilters):
    instrument = by_code("instrument")
    kind = django_filters.ChoiceFilter(choices=Verification.Kind.choices)
    passed = django_filters.BooleanFilter()


class Verifications(Voidable):
    """Repeatability and trueness checks. A failed one suspends the instrument."""

    queryset = Verification.objects.select_related("procedure", "instrument", "measurand")
    serializer_class = VerificationSerializer
    reads = CheckSerializer
    filterset_class = VerificationFilters
    parser_classes = SERIES_PARSERS

    def enter(self, given: dict[str, Any]) -> Verification:
        file = given.get("file") and read_upload(given["file"])
        in_pairs = "duplicates" in given
        unit = choose_measurand(given["procedure"], given.get("measurand")).unit
        series = series_from(given, unit=unit, width=2 if in_pairs else 1)
        values = series.values
        check = record_verification(actor=self.request.actor, values=values, in_pairs=in_pairs, file=file, **given)
        check.notices = [*series.notes, *check.judge().warnings]  # type: ignore[attr-defined]
        return check
