from typing import Any

import django_filters
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.response import Response

from common.api.fields import NUMBER, Date, Moment, ParsedField, RecordSerializer, Sentence, Strict, Text, figure
from common.display import language
from common.errors import Invalid
from common.messages import Message
from common.numbers import parse_number
from labs.api.base import Code, Entered
from labs.api.evidence import ENTERED, VOIDED
from labs.models import Instrument
from methods.api.voiding import Voidable
from methods.models import Procedure
from reports.api.calculator import DECISIONS
from reports.api.fields import SampleCode, SpecificationCode
from reports.calc.conformity import worst
from reports.forms.samples import FIELDS
from reports.models import OtherResult, Sample
from reports.selectors.lines import Line, limits_of, lines_of, untested_limits
from reports.services.samples import OtherEntry, add_other_result, add_sample, change_sample


class SampleSerializer(RecordSerializer):
    code = Text(max_length=100, help_text="What its statements give as `sample`.")
    specification = SpecificationCode(required=False, allow_null=True, help_text="The code. The current version holds.")
    specification_id = serializers.IntegerField(read_only=True, allow_null=True)
    received_on = Date(required=False, help_text="Today, if left out.")

    class Meta:
        model = Sample
        fields = (*ENTERED, *FIELDS, "specification_id", "revision")


class SampleChangeSerializer(SampleSerializer):
    code = Text(max_length=100, required=False)
    revision = serializers.IntegerField(help_text="The one that was read; a stale one is refused.")

    class Meta:
        model = Sample
        fields = (*FIELDS, "revision")
        extra_kwargs = {"description": {"required": False}, "customer": {"required": False}}


class JudgedLineSerializer(serializers.Serializer):
    kind = serializers.ChoiceField(["statement", *OtherResult.Kind.values])
    id = serializers.IntegerField()
    measurand = serializers.CharField()
    text = serializers.CharField()
    limit = Sentence(allow_null=True)
    rule = serializers.CharField(allow_null=True)
    decision = serializers.ChoiceField(DECISIONS, allow_null=True)
    probability = figure()
    remarks = serializers.ListField(child=Sentence())


class SampleConformitySerializer(serializers.Serializer):
    decision = serializers.ChoiceField(DECISIONS, allow_null=True, help_text="The worst of its results.")
    results = JudgedLineSerializer(many=True)
    untested = serializers.ListField(child=serializers.CharField(), help_text="Measurands with a limit but no result.")


def _judged(line: Line) -> dict[str, Any]:
    return {
        "kind": getattr(line.record, "kind", "statement"),
        "id": line.record.pk,
        "measurand": line.measurand,
        "text": line.text,
        "limit": line.limit and line.limit.text,
        "rule": line.judgement and line.judgement.requirement.rule,
        "decision": line.decision and line.decision.value,
        "probability": line.judgement and line.judgement.probability,
        "remarks": line.all_remarks,
    }


class Samples(Entered):
    """The items tested. Their statements may come before them or after."""

    queryset = Sample.objects.prefetch_related("specification")
    serializer_class = SampleSerializer
    filterset_fields = ("code", "customer", "order")
    service = staticmethod(add_sample)

    @extend_schema(request=SampleChangeSerializer)
    def partial_update(self, request: Any, pk: str) -> Response:
        sample, given = self.get_object(), SampleChangeSerializer(context={"request": request}).read(request.data)
        return Response(self.get_serializer(change_sample(actor=request.actor, sample=sample, **given)).data)

    @extend_schema(responses=SampleConformitySerializer)
    @action(detail=True)
    def conformity(self, request: Any, pk: str) -> Response:
        """Its valid results against its specification, as they stand now. Only a report is signed."""
        sample = self.get_object()
        limits = limits_of(sample)
        lines = lines_of(sample, sample.valid_statements(), sample.valid_others(), language(), limits)
        decisions = [line.decision for line in lines if line.decision]
        answer = {
            "decision": worst(decisions).value if decisions else None,
            "results": [_judged(line) for line in lines],
            "untested": [limit.measurand.name_in(language()) for limit in untested_limits(limits, lines)],
        }
        return Response(SampleConformitySerializer(answer).data)


@extend_schema_field(NUMBER)
class NumberOrRating(ParsedField):
    def parse(self, data: Any) -> Any:
        if not isinstance(data, str):
            return parse_number(data)
        if not (0 < len(data.strip()) <= 100 and data.isprintable()):
            raise Invalid(Message("Give a number, or a rating of at most 100 characters."))
        return data.strip()


class OtherEntrySerializer(Strict):
    sample = SampleCode()
    kind = serializers.ChoiceField(OtherResult.Kind.choices)
    value = NumberOrRating()
    procedure = Code(Procedure, required=False, help_text="With it, measurand, method and unit are known.")
    instrument = Code(Instrument, required=False)
    measurand = Text(required=False, allow_blank=True, max_length=150)
    method = Text(required=False, allow_blank=True, max_length=140)
    unit = Text(required=False, allow_blank=True, max_length=30)
    subcontractor = Text(required=False, allow_blank=True, max_length=200)
    measured_at = Moment(required=False)


class OtherResultSerializer(RecordSerializer):
    sample = SampleCode()
    procedure = Code(Procedure, allow_null=True)
    instrument = Code(Instrument, allow_null=True)

    class Meta:
        model = OtherResult
        fields = (
            *(*ENTERED, *VOIDED, "sample", "kind", "procedure", "instrument", "measurand", "method"),
            *("value", "is_number", "unit", "subcontractor", "measured_at"),
        )


class OtherResultFilters(django_filters.FilterSet):
    sample = django_filters.CharFilter("sample__code")


class OtherResults(Voidable):
    """Results without an uncertainty: ratings, values outside the released scope, and those of subcontractors."""

    queryset = OtherResult.objects.select_related("sample", "procedure", "instrument")
    serializer_class = OtherResultSerializer
    reads = OtherEntrySerializer
    filterset_class = OtherResultFilters

    def enter(self, given: dict[str, Any]) -> OtherResult:
        return add_other_result(actor=self.request.actor, sample=given.pop("sample"), entry=OtherEntry(**given))
