"""Records that are voided, never edited."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.response import Response

from common.api.fields import Strict, Text
from common.api.json import ExactJSONParser
from labs.api.base import Entered
from methods.services.signing import void


class VoidingSerializer(Strict):
    reason = Text(max_length=2000)


class Voidable(Entered):
    @extend_schema(request=VoidingSerializer)
    @action(detail=True, methods=["post"], parser_classes=[ExactJSONParser])
    def void(self, request: Any, pk: str) -> Response:
        """Void a mistaken entry. One that suspends, or that a signature rests on, takes an approver in the browser."""
        record = void(actor=request.actor, record=self.get_object(), **VoidingSerializer().read(request.data))
        return Response(self.get_serializer(record).data)
