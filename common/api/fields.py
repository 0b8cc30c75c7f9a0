"""Serializers and fields that read input by the same rules as the pages."""

from collections.abc import Mapping
from datetime import date, datetime
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.db import models
from django.http import QueryDict
from django.utils import timezone
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.fields import SkipField

from common.api.json import read_json
from common.api.problems import faults_of
from common.api.records import writer_of
from common.dates import parse_date, parse_moment
from common.display import say
from common.errors import Invalid, Refusal, about
from common.fields import ExactDecimalField
from common.forms.fields import with_time
from common.messages import Message
from common.numbers import parse_number, parse_reading

NUMBER = {"oneOf": [{"type": "number"}, {"type": "string"}], "example": "8,8"}


class ParsedField(serializers.Field):
    def parse(self, data: Any) -> Any:
        raise NotImplementedError

    def to_internal_value(self, data: Any) -> Any:
        try:
            return self.parse(data)
        except Refusal as refusal:
            raise serializers.ValidationError([say(fault.message) for fault in refusal.faults]) from refusal

    def to_representation(self, value: Any) -> Any:
        return value


@extend_schema_field(NUMBER)
class Number(ParsedField):
    """Written as a string, so that no digit is lost."""

    def parse(self, data: Any) -> Decimal:
        return parse_number(data)

    def to_representation(self, value: Decimal) -> str:
        return f"{value:f}"


@extend_schema_field(NUMBER)
class RawNumber(ParsedField):
    """Read later, once the unit that may trail it is known."""

    def parse(self, data: Any) -> Any:
        if not isinstance(data, str):
            parse_reading(data)
        return data


@extend_schema_field({"type": "string", "format": "date"})
class Date(ParsedField):
    def parse(self, data: Any) -> date:
        return parse_date(data)


@extend_schema_field({"type": "string", "example": "2026-03-02T14:30:00+01:00"})
class Moment(ParsedField):
    """A date, with or without its time. Without a zone it is in the lab's."""

    def parse(self, data: Any) -> Any:
        return parse_moment(data, zone=timezone.get_current_timezone())


@extend_schema_field({"type": "string", "format": "date-time"})
class DateTime(Moment):
    def parse(self, data: Any) -> datetime:
        return with_time(super().parse(data))


class Text(serializers.CharField):
    def to_internal_value(self, data: Any) -> str:
        return super().to_internal_value(str(data) if isinstance(data, Decimal) else data)


def _from_form(field: Any, name: str, parts: list[Any]) -> Any:
    """A multipart field as JSON would give it. A list or a table comes as JSON text, a list also by repeating it."""
    is_list = isinstance(field, serializers.ListField)
    if len(parts) > 1:
        if is_list:
            return parts
        raise Invalid(Message("This field is given twice."), field=name)
    text = parts[0]
    if not isinstance(text, str) or field is None or isinstance(field, serializers.CharField):
        return text
    if text.lstrip().startswith(("[", "{")) or text in ("true", "false"):
        try:
            with about(name):
                return read_json(text)
        except Invalid:
            if not isinstance(field, ParsedField):  # a formula may begin with a bracket
                raise
    if not text.strip():
        return None
    return parts if is_list else text


class Strict(serializers.Serializer):
    """Refuses a field that it does not know, so that a misspelt option cannot pass unnoticed."""

    def to_internal_value(self, data: Any) -> Any:
        errors: dict[str, Any] = {}
        if isinstance(data, Mapping):
            fields = self.fields
            errors = {name: [_("Unknown field.")] for name in data if name not in fields or fields[name].read_only}
        try:
            values = super().to_internal_value(data)
        except serializers.ValidationError as error:
            found: Any = error.detail
            raise serializers.ValidationError(found | errors) from error
        if errors:
            raise serializers.ValidationError(errors)
        return values

    def read(self, data: Any) -> dict[str, Any]:
        """The validated fields that were given. An optional one that is null counts as not given."""
        if isinstance(data, QueryDict):
            data = {name: _from_form(self.fields.get(name), name, parts) for name, parts in data.lists()}
        if isinstance(data, Mapping):
            fields = self.fields
            data = {n: v for n, v in data.items() if v is not None or n not in fields or fields[n].required}
        try:
            return self.run_validation(data)
        except serializers.ValidationError as error:
            raise Invalid.of(list(faults_of(error.detail))) from error


class RecordSerializer(Strict, serializers.ModelSerializer):
    serializer_field_mapping = serializers.ModelSerializer.serializer_field_mapping | {
        ExactDecimalField: Number,
        models.DateField: Date,
        models.DateTimeField: DateTime,
    }

    def get_validators(self) -> list[Any]:
        """Constraints are the services' to check."""
        return []

    @cached_property
    def _writers(self) -> dict[str, Any]:
        return {name: writer_of(field, self.Meta.model) for name, field in self.fields.items() if not field.write_only}

    def to_representation(self, instance: Any) -> dict[str, Any]:
        if not isinstance(instance, models.Model):
            return super().to_representation(instance)
        written = {}
        for name, write in self._writers.items():
            try:
                written[name] = write(instance)
            except SkipField:
                continue
        return written


@extend_schema_field(str)
class Sentence(serializers.Field):
    def to_representation(self, value: Any) -> str:
        return say(value)


class NoticeSerializer(serializers.Serializer):
    code = serializers.CharField()
    message = Sentence()


def figure(help_text: str | None = None) -> serializers.FloatField:
    """A computed figure: unrounded, and null where it cannot be had."""
    return serializers.FloatField(allow_null=True, read_only=True, help_text=help_text)
