"""Verifications, changes of procedure, corrective actions and authorisations."""

from typing import Any

import django_filters
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.response import Response

from common.api.fields import DateTime, NoticeSerializer, Number, RecordSerializer, Strict, Text
from common.api.json import ExactJSONParser
from common.api.series import SERIES_PARSERS, SeriesSerializer, series_from
from common.errors import Invalid
from common.filters import by_code
from common.messages import Message
from common.uploads import read_upload
from labs.api.base import Code, Entered, Id, Records
from labs.api.evidence import ENTERED, VOIDED, EventFilters, InstrumentEventSerializer
from labs.models import CorrectiveAction, Instrument, InstrumentEvent, ReferenceMaterial
from labs.services.instruments import record_event
from methods.models import Authorisation, Procedure, ProcedureChange, Verification
from methods.services import actions
from methods.services.judging import choose_measurand
from methods.services.procedures import record_change
from methods.services.signing import void
from methods.services.verifications import record_verification
from methods.views.actions import FIELDS as ACTION_FIELDS
from methods.views.actions import failure_models


class VoidingSerializer(Strict):
    reason = Text(max_length=2000)


class Voidable(Entered):
    @extend_schema(request=VoidingSerializer)
    @action(detail=True, methods=["post"], parser_classes=[ExactJSONParser])
    def void(self, request: Any, pk: str) -> Response:
        """Void a mistaken entry. One that suspends, or that a signature rests on, takes an approver in the browser."""
        record = void(actor=request.actor, record=self.get_object(), **VoidingSerializer().read(request.data))
        return Response(self.get_serializer(record).data)


class InstrumentEvents(Voidable):
    """A repair, rebuild or firmware change suspends the instrument until it is verified again."""

    queryset = InstrumentEvent.objects.select_related("instrument")
    serializer_class = InstrumentEventSerializer
    filterset_class = EventFilters
    service = staticmethod(record_event)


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


class ProcedureChangeSerializer(RecordSerializer):
    procedure = Code(Procedure)
    at = DateTime(required=False, help_text="Now, if left out.")

    class Meta:
        model = ProcedureChange
        fields = (*ENTERED, "procedure", "kind", "at", "note", *VOIDED)


class ProcedureChanges(Entered):
    """A change suspends the procedure until a new check and a new release."""

    queryset = ProcedureChange.objects.select_related("procedure")
    serializer_class = ProcedureChangeSerializer
    filterset_class = ProcedureFilters
    service = staticmethod(record_change)


class FailureSerializer(Strict):
    kind = serializers.CharField(help_text="Such as `interlab.proficiencytest`.")
    id = serializers.IntegerField(min_value=1, max_value=2**62)


class CorrectiveActionSerializer(RecordSerializer):
    procedures = serializers.ListField(child=Code(Procedure), required=False, write_only=True)
    failure = FailureSerializer(required=False, write_only=True, help_text="The record that it answers.")
    affected = serializers.StringRelatedField(many=True, read_only=True, help_text="The codes of its procedures.")  # type: ignore[var-annotated]

    class Meta:
        model = CorrectiveAction
        fields = (
            *ENTERED,
            *ACTION_FIELDS,
            "procedures",
            "failure",
            "affected",
            "continuation",
            "signature",
            "revision",
        )


class ActionChangeSerializer(RecordSerializer):
    revision = serializers.IntegerField(help_text="The one that was read; a stale one is refused.")

    class Meta:
        model = CorrectiveAction
        fields = (*ACTION_FIELDS, "revision")
        extra_kwargs = {"title": {"required": False}}


class CorrectiveActions(Entered):
    """Cause, action and effect on past results. They are signed off in the browser."""

    queryset = CorrectiveAction.objects.prefetch_related("affected__procedure")
    serializer_class = CorrectiveActionSerializer

    def enter(self, given: dict[str, Any]) -> CorrectiveAction:
        actor = self.request.actor
        if named := given.get("failure"):
            model = failure_models().get(named["kind"])
            given["failure"] = model and model.objects.visible_to(actor).filter(pk=named["id"]).first()
            if not given["failure"]:
                raise Invalid(Message("This lab has no such record."), field="failure")
        return actions.open_action(actor=actor, **given)

    @extend_schema(request=ActionChangeSerializer)
    def partial_update(self, request: Any, pk: str) -> Response:
        given = ActionChangeSerializer().read(request.data)
        return Response(
            self.get_serializer(actions.change_action(actor=request.actor, record=self.get_object(), **given)).data
        )


class AuthorisationSerializer(RecordSerializer):
    person = serializers.CharField(source="member")
    procedures = serializers.ListField(child=Code(Procedure), source="procedures.all")

    class Meta:
        model = Authorisation
        fields = (
            *ENTERED,
            "person",
            "every_procedure",
            "procedures",
            "valid_from",
            "valid_until",
            "competence",
            "revoked_at",
        )


class Authorisations(Records):
    """Who may sign for which procedures."""

    queryset = Authorisation.objects.select_related("member__person").prefetch_related("procedures")
    serializer_class = AuthorisationSerializer
