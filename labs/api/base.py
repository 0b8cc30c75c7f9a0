"""What the API's routes share."""

import hashlib
import json
import re
from collections.abc import Callable
from typing import Any

from django.core.files.uploadedfile import UploadedFile
from django.db.models import QuerySet
from django.http import HttpResponse, QueryDict
from drf_spectacular.utils import (
    OpenApiExample,
    OpenApiParameter,
    extend_schema,
    extend_schema_field,
    extend_schema_view,
)
from rest_framework import mixins, viewsets
from rest_framework.response import Response
from rest_framework.views import APIView

from common.api.fields import ParsedField, Strict
from common.api.json import write_json
from common.api.schema import one_or_many
from common.errors import Invalid, or_refusal
from common.messages import Message
from labs.selectors.codes import Codes
from labs.services.audit import all_or_nothing, check_batch_size
from labs.services.idempotency import once

ID = "[0-9]{1,18}"
IDEMPOTENCY_KEY = OpenApiParameter(
    "Idempotency-Key",
    str,
    OpenApiParameter.HEADER,
    description="Sent again with the same body, it returns the first answer and stores nothing new.",
)


def _identity(value: Any) -> Any:
    if isinstance(value, UploadedFile):
        value.seek(0)  # it may have been read already
        content = hashlib.sha256(value.read()).hexdigest()
        value.seek(0)
        return content
    return {"number": str(value)}


def _fingerprint(request: Any) -> str:
    body = dict(request.data.lists()) if isinstance(request.data, QueryDict) else request.data
    text = json.dumps([request.get_full_path(), body], sort_keys=True, default=_identity)
    return hashlib.sha256(text.encode()).hexdigest()


def keyed(request: Any) -> dict[str, Any]:
    """The fields of an idempotent `Request`."""
    key = request.headers.get("Idempotency-Key")
    return {"actor": request.actor, "key": key, "fingerprint": "" if key is None else _fingerprint(request)}


def created_response(answer: bytes) -> HttpResponse:
    return HttpResponse(answer, status=201, content_type="application/json")


def created(request: Any, action: Callable[[], Any]) -> HttpResponse:
    """Answer 201 with what `action` gives, or with what it gave the first time."""
    answer = once(
        actor=request.actor,
        key=request.headers.get("Idempotency-Key"),
        fingerprint=lambda: _fingerprint(request),
        action=lambda: write_json(action()),
    )
    return created_response(answer)


def read_rows(rows: list[Any], read: Callable[[Any], Any]) -> dict[int, Any]:
    """Each row as read, or else its refusal, so that the service can list all faults at once."""
    return {number: or_refusal(read, row) for number, row in enumerate(rows, 1)}


@extend_schema_field(str)
class Code(ParsedField):
    """A record of the caller's lab, named by its code."""

    def __init__(self, model: Any, **options: Any) -> None:
        super().__init__(**options)
        self.model = model

    def parse(self, data: Any) -> Any:
        if isinstance(data, bool) or not isinstance(data, str | int):
            raise Invalid(Message("Give the code as text."))
        context: Any = self.context
        codes = context.get("codes") or context.setdefault("codes", Codes(context["request"].actor))
        return codes.find(self.model, str(data))

    def to_representation(self, value: Any) -> str:
        return value.code


@extend_schema_field(int)
class Id(ParsedField):
    """A record of the caller's lab, named by its id."""

    def __init__(self, model: Any, **options: Any) -> None:
        super().__init__(**options)
        self.model = model

    def parse(self, data: Any) -> Any:
        records = self.model.objects.visible_to(self.context["request"].actor)
        if record := re.fullmatch(ID, str(data)) and records.filter(pk=int(data)).first():
            return record
        raise Invalid(Message("This lab has no such record."))

    def to_representation(self, value: Any) -> int:
        return value.pk


class Listed(mixins.ListModelMixin, viewsets.GenericViewSet):
    lookup_value_regex = ID
    request: Any

    def get_queryset(self) -> QuerySet:
        records: Any = super().get_queryset()
        return records.none() if getattr(self, "swagger_fake_view", False) else records.visible_to(self.request.actor)


class Records(mixins.RetrieveModelMixin, Listed):
    pass


class Entered(Records):
    """Records that a token may post, singly or as a list. `reads` is the request, where it differs from the answer."""

    reads: Any = None
    service: Any

    def __init_subclass__(cls) -> None:
        if writes := cls.serializer_class:
            name = writes.__name__.removesuffix("Serializer")
            request, answer = one_or_many(f"New{name}s", cls.reads or writes), one_or_many(f"{name}s", writes)
            extend_schema_view(
                create=extend_schema(request=request, responses={201: answer}, parameters=[IDEMPOTENCY_KEY])
            )(cls)

    def enter(self, given: dict[str, Any]) -> Any:
        return self.service(actor=self.request.actor, **given)

    def create(self, request: Any) -> HttpResponse:
        """Enter one record, or a list of up to 1,000: all or nothing."""
        reads: Any = self.reads or self.serializer_class
        reader = reads(context={"request": request})

        def entered(data: Any) -> Any:
            return self.get_serializer(self.enter(reader.read(data))).data

        if not isinstance(request.data, list):
            return created(request, lambda: entered(request.data))
        check_batch_size(request.data, 1000)
        return created(request, lambda: all_or_nothing(request.actor, dict(enumerate(request.data, 1)), entered))


class Calculation(APIView):
    """Reads `reads`, calls `calculate`, and writes its result through `writes`, unless that is a response."""

    stores_nothing = True
    request: Any
    reads: type[Strict]
    writes: Any
    example: Any = None  # a valid request, for the schema

    def __init_subclass__(cls) -> None:
        if hasattr(cls, "reads"):
            examples = [OpenApiExample("Invented figures", cls.example, request_only=True)] if cls.example else []
            extend_schema(request=cls.reads, responses=cls.writes, tags=["calc"], examples=examples)(cls)

    def calculate(self, **given: Any) -> Any:
        raise NotImplementedError

    def post(self, request: Any) -> Response:
        answer = self.calculate(**self.reads().read(request.data))
        return answer if isinstance(answer, Response) else Response(self.writes(answer).data)
