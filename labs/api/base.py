"""What the API's routes share."""

import hashlib
import json
from collections.abc import Callable
from typing import Any

from django.core.files.uploadedfile import UploadedFile
from django.db.models import QuerySet
from django.http import HttpResponse, QueryDict
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_field
from rest_framework import viewsets
from rest_framework.response import Response
from rest_framework.views import APIView

from common.api.fields import ParsedField, Strict
from common.api.json import write_json
from common.errors import Invalid
from common.messages import Message
from labs.services.idempotency import once

IDEMPOTENCY_KEY = OpenApiParameter(
    "Idempotency-Key",
    str,
    OpenApiParameter.HEADER,
    description="Sent again with the same body, it returns the first answer and stores nothing new.",
)


def _identity(value: Any) -> Any:
    if isinstance(value, UploadedFile):
        content = hashlib.sha256(value.read()).hexdigest()
        value.seek(0)
        return content
    return {"number": str(value)}


def _fingerprint(request: Any) -> str:
    body = dict(request.data.lists()) if isinstance(request.data, QueryDict) else request.data
    text = json.dumps([request.get_full_path(), body], sort_keys=True, default=_identity)
    return hashlib.sha256(text.encode()).hexdigest()


def created(request: Any, action: Callable[[], Any]) -> HttpResponse:
    """Answer 201 with what `action` gives, or with what it gave the first time."""
    answer = once(
        actor=request.actor,
        key=request.headers.get("Idempotency-Key"),
        fingerprint=lambda: _fingerprint(request),
        action=lambda: write_json(action()),
    )
    return HttpResponse(answer, status=201, content_type="application/json")


@extend_schema_field(str)
class Code(ParsedField):
    """A record of the caller's lab, named by its code."""

    def __init__(self, model: Any, **options: Any) -> None:
        super().__init__(**options)
        self.model = model

    def parse(self, data: Any) -> Any:
        context: Any = self.context
        known = context.get(self.model)
        if known is None:
            records = self.model.objects.visible_to(context["request"].actor)
            known = context[self.model] = {record.code.casefold(): record for record in records}
        if isinstance(data, bool) or not isinstance(data, str | int):
            raise Invalid(Message("Give the code as text."))
        if record := known.get(str(data).strip().casefold()):
            return record
        raise Invalid(Message("This lab has no such code: %(code)s.", code=str(data)[:50]))

    def to_representation(self, value: Any) -> str:
        return value.code


class Records(viewsets.ReadOnlyModelViewSet):
    request: Any
    lookup_value_regex = r"\d{1,18}"

    def get_queryset(self) -> QuerySet:
        records: Any = super().get_queryset()
        return records.none() if getattr(self, "swagger_fake_view", False) else records.visible_to(self.request.actor)


class Calculation(APIView):
    """Reads `reads`, calls `calculate`, and writes its result through `writes`."""

    stores_nothing = True
    reads: type[Strict]
    writes: Any

    def __init_subclass__(cls) -> None:
        if hasattr(cls, "reads"):
            extend_schema(request=cls.reads, responses=cls.writes, tags=["calc"])(cls)

    def calculate(self, **given: Any) -> Any:
        raise NotImplementedError

    def post(self, request: Any) -> Response:
        return Response(self.writes(self.calculate(**self.reads().read(request.data))).data)
