"""Instrument events, reference materials, attachments and signatures."""

from typing import Any

import django_filters
from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action

from common.api.fields import DateTime, RecordSerializer, Strict
from common.api.series import UploadParser
from common.errors import Invalid
from common.filters import by_code
from common.messages import Message
from common.uploads import read_upload
from labs.api.base import IDEMPOTENCY_KEY, Code, Entered, Records, created
from labs.models import Attachment, Instrument, InstrumentEvent, ReferenceMaterial, Signature
from labs.services.attachments import attach
from labs.services.materials import add_material
from labs.views.attachments import attachment_response, documented_models
from labs.views.materials import FIELDS as MATERIAL_FIELDS

ENTERED = ("id", "created_at", "created_by")
VOIDED = ("voided_at", "voided_by", "void_reason")


class InstrumentEventSerializer(RecordSerializer):
    instrument = Code(Instrument)
    at = DateTime(required=False, help_text="Now, if left out.")

    class Meta:
        model = InstrumentEvent
        fields = (*ENTERED, "instrument", "kind", "at", "note", "next_due", *VOIDED)


class EventFilters(django_filters.FilterSet):
    instrument = by_code("instrument")
    kind = django_filters.ChoiceFilter(choices=InstrumentEvent.Kind.choices)


class ReferenceMaterialSerializer(RecordSerializer):
    class Meta:
        model = ReferenceMaterial
        fields = (*ENTERED, *MATERIAL_FIELDS)


class ReferenceMaterials(Entered):
    """Lots with their certified value."""

    queryset = ReferenceMaterial.objects.all()
    serializer_class = ReferenceMaterialSerializer
    filterset_fields = ("name", "lot")
    service = staticmethod(add_material)


class AttachmentSerializer(RecordSerializer):
    class Meta:
        model = Attachment
        fields = (*ENTERED, "kind", "record_id", "name", "size", "sha256", "locked")


class UploadSerializer(Strict):
    kind = serializers.CharField(help_text="Such as `methods.verification` or `interlab.proficiencytest`.")
    record_id = serializers.IntegerField(min_value=1, max_value=2**62)
    file = serializers.FileField()


class Attachments(Records):
    """Files of at most 20 MB, stored by their hash."""

    queryset = Attachment.objects.all()
    serializer_class = AttachmentSerializer
    filterset_fields = ("kind", "record_id")
    parser_classes = (UploadParser,)

    @extend_schema(request=UploadSerializer, responses={201: AttachmentSerializer}, parameters=[IDEMPOTENCY_KEY])
    def create(self, request: Any) -> HttpResponse:
        given, models = UploadSerializer().read(request.data), documented_models()
        if given["kind"] not in models:
            raise Invalid(Message("Files can be attached to: %(known)s.", known=", ".join(models)), field="kind")
        record = models[given["kind"]].objects.visible_to(request.actor).filter(pk=given["record_id"]).first()
        if record is None:
            raise Invalid(Message("This lab has no such record."), field="record_id")
        file = read_upload(given["file"])
        return created(
            request,
            lambda: (
                AttachmentSerializer(
                    attach(actor=request.actor, record=record, name=file.name, content=file.content)
                ).data
            ),
        )

    @extend_schema(responses={(200, "application/octet-stream"): OpenApiTypes.BINARY})
    @action(detail=True)
    def content(self, request: Any, pk: str) -> HttpResponse:
        return attachment_response(self.get_object())


class SignatureSerializer(RecordSerializer):
    class Meta:
        model = Signature
        fields = (*ENTERED, "kind", "record_id", "meaning", "reason", "authority", "content_hash")


class Signatures(Records):
    """Who signed what, when, and with which meaning. A token never signs."""

    queryset = Signature.objects.all()
    serializer_class = SignatureSerializer
    filterset_fields = ("kind", "record_id")
