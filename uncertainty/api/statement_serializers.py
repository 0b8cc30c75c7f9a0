"""A measurement as it is sent, and its statement as it is answered."""

import json
from datetime import tzinfo
from functools import cached_property
from typing import Any

from django.utils import timezone
from rest_framework import serializers

from common.api.fields import Moment, Text
from common.api.problems import problem_response
from common.api.schema import ProblemSerializer
from common.errors import Refusal
from labs.api.base import Code
from labs.models import Instrument
from methods.models import Procedure
from uncertainty.api.calculator import ResultSerializer, StatedSerializer
from uncertainty.models import Statement
from uncertainty.services.statements import Measurement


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
            "hash": instance.hash or None,
        }


class DraftStatementSerializer(StatementSerializer):
    """A statement that has no `id` and no `hash` if it comes from a dry run."""

    id = serializers.IntegerField(allow_null=True)
    hash = serializers.CharField(allow_null=True)


class RowOutcomeSerializer(serializers.Serializer):
    row = serializers.IntegerField(help_text="Counted from 1.")
    status = serializers.IntegerField(help_text="What the row alone would have got: 201, 200 in a dry run, or 4xx.")
    statement = DraftStatementSerializer(required=False, help_text="Unless the row was refused.")
    problem = ProblemSerializer(required=False, help_text="If the row was refused.")

    @cached_property
    def _writer(self) -> StatementSerializer:
        return StatementSerializer()

    def to_representation(self, instance: tuple[int, Statement | Refusal]) -> dict[str, Any]:
        row, outcome = instance
        if isinstance(outcome, Refusal):
            alone = problem_response(outcome.status, outcome.code, outcome.faults, reasons=outcome.gives_reasons)
            return {"row": row, "status": outcome.status, "problem": json.loads(alone.content)}
        return {"row": row, "status": 201 if outcome.pk else 200, "statement": self._writer.to_representation(outcome)}
