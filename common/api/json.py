"""JSON in with every digit, and out fast."""

import json
from decimal import Decimal, InvalidOperation
from typing import Any

import orjson
from django.conf import settings
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.parsers import BaseParser
from rest_framework.renderers import BaseRenderer

from common.display import say
from common.errors import Invalid, TooLarge
from common.messages import Message


def _decimal(text: str) -> Decimal | str:
    """A number that is beyond us stays text, so that its field refuses it by name."""
    try:
        return Decimal(text)
    except InvalidOperation:
        return text


def _integer(text: str) -> int | Decimal | str:
    return int(text) if len(text) < 19 else _decimal(text)


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        seen: set[str] = set()
        twice = next(name for name, _ in pairs if name in seen or seen.add(name))  # type: ignore[func-returns-value]
        raise Invalid(Message("This field is given twice."), field=twice)
    return members


def read_json(content: bytes | str) -> Any:
    try:
        return json.loads(
            content, parse_float=_decimal, parse_int=_integer, parse_constant=str, object_pairs_hook=_object
        )
    except json.JSONDecodeError as error:
        where = {"line": error.lineno, "column": error.colno}
        raise Invalid(Message("This is not valid JSON: see line %(line)s, column %(column)s.", **where)) from error
    except (UnicodeDecodeError, RecursionError) as error:
        raise Invalid(Message("This is not JSON in UTF-8, or it is nested too deeply.")) from error


class ExactJSONParser(BaseParser):
    media_type = "application/json"

    def parse(self, stream: Any, media_type: str | None = None, parser_context: Any = None) -> Any:
        limit: Any = settings.DATA_UPLOAD_MAX_MEMORY_SIZE
        content = stream.read(limit + 1)
        if len(content) > limit:
            raise TooLarge(Message("The request is larger than 20 MB."))
        return read_json(content)


def _encodable(value: Any) -> Any:
    return float(value) if isinstance(value, Decimal) else say(value)


def write_json(data: Any) -> bytes:
    return orjson.dumps(data, default=_encodable, option=orjson.OPT_SERIALIZE_NUMPY | orjson.OPT_UTC_Z)


class FastJSONRenderer(BaseRenderer):
    media_type = "application/json"
    format = "json"
    charset = None

    def render(self, data: Any, accepted_media_type: str | None = None, renderer_context: Any = None) -> bytes:
        return b"" if data is None else write_json(data)


class FirstRenderer(DefaultContentNegotiation):
    """Each route has one form of answer, whatever the client says it accepts."""

    def select_renderer(self, request: Any, renderers: Any, format_suffix: Any = None) -> Any:
        return renderers[0], renderers[0].media_type
