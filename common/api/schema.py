"""Our additions to the OpenAPI schema."""

from typing import Any

from drf_spectacular.openapi import AutoSchema
from drf_spectacular.utils import PolymorphicProxySerializer
from rest_framework import serializers

from common.api.fields import Sentence


class ReasonSerializer(serializers.Serializer):
    code = serializers.CharField()
    message = Sentence()
    remedy = Sentence(help_text="What clears it.")
    link = serializers.CharField(help_text="The page for that.")


class ErrorSerializer(serializers.Serializer):
    field = serializers.CharField(allow_null=True)
    message = serializers.CharField()
    row = serializers.IntegerField(required=False, help_text="In a batch, counted from 1.")
    code = serializers.CharField(required=False)
    remedy = serializers.CharField(required=False)
    link = serializers.CharField(required=False, help_text="The page where it can be mended.")


class ProblemSerializer(serializers.Serializer):
    title = serializers.CharField()
    status = serializers.IntegerField()
    code = serializers.CharField(help_text="Stable, such as `invalid`, `too_large` or `out_of_range`.")
    detail = serializers.CharField()
    reasons = ReasonSerializer(many=True, required=False, help_text="With `not_released` and `suspended`.")
    errors = ErrorSerializer(many=True)  # type: ignore[assignment]


def one_or_many(name: str, serializer: Any) -> PolymorphicProxySerializer:
    return PolymorphicProxySerializer(name, [serializer(), serializer(many=True)], None, many=False)


class Schema(AutoSchema):
    """Every route may answer with a problem document."""

    def _get_response_bodies(self, direction: Any = "response") -> Any:
        problem = self.resolve_serializer(ProblemSerializer, "response").ref
        refusal = {"description": "Refused", "content": {"application/problem+json": {"schema": problem}}}
        return {**super()._get_response_bodies(direction), "4XX": refusal}
