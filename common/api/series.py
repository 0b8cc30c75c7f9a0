"""A series of results in a request: as a list, as pairs, or as an uploaded file."""

from collections import Counter
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from django.core.exceptions import RequestDataTooBig, TooManyFieldsSent, TooManyFilesSent
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser

from common.api.fields import ParsedField, Strict, Text
from common.api.json import ExactJSONParser
from common.errors import Fault, Invalid, TooLarge, about
from common.messages import Message
from common.numbers import holds_no_number, parse_reading
from common.tables import Options, Series, Source, read_series
from common.tables.left_out import left_out_notes
from common.tables.limits import MAX_BYTES, MAX_FAULTS, MAX_ROWS, MB, check_bytes

_ENTRY = {"oneOf": [{"type": "number"}, {"type": "string", "nullable": True}], "example": "8,8"}
_ENTRIES = {"type": "array", "items": _ENTRY, "maxItems": MAX_ROWS}
_PAIRS = {"type": "array", "items": _ENTRIES | {"minItems": 2, "maxItems": 2}, "maxItems": MAX_ROWS // 2}


class UploadParser(MultiPartParser):
    """Multipart within the limits. `Strict.read` makes of its fields what JSON would give."""

    def parse(self, stream: Any, media_type: str | None = None, parser_context: Any = None) -> Any:
        # Refused before it is spooled to disk. The spare megabyte is for the other fields.
        with about("file"):
            check_bytes(int(parser_context["request"].META.get("CONTENT_LENGTH") or 0) - MB)
        try:
            parsed = super().parse(stream, media_type, parser_context)
        except (RequestDataTooBig, TooManyFieldsSent, TooManyFilesSent) as error:
            message = Message("The request has too many fields, or more than %(most)s MB.", most=MAX_BYTES // MB)
            raise TooLarge(message) from error
        for name, files in parsed.files.lists():
            with about(name):
                check_bytes(max(file.size or 0 for file in files))
        return parsed


SERIES_PARSERS = [ExactJSONParser, UploadParser]


@extend_schema_field(_ENTRIES)
class _Values(serializers.ListField):
    """Read by `series_from`, once the unit that may trail them is known."""

    def run_child_validation(self, data: Any) -> Any:
        return data


@extend_schema_field({"oneOf": [_PAIRS, {"type": "boolean"}]})
class _Duplicates(ParsedField):
    def parse(self, data: Any) -> Any:
        if not isinstance(data, list | bool):
            raise Invalid(Message("Give a list of pairs, or true if the file holds pairs."))
        return data


class SeriesSerializer(Strict):
    values = _Values(required=False, help_text="Entries such as `<3` or `n.b.` are left out, with a warning.")
    duplicates = _Duplicates(required=False, help_text="Two results for each sample, or `true` if `file` holds them.")
    file = serializers.FileField(required=False, help_text="In place of the list: CSV, text, XLSX, XLS or ODS.")
    decimal_mark = serializers.ChoiceField((",", "."), required=False, help_text="If the file leaves it open.")
    sheet = Text(required=False, allow_blank=True, max_length=100, help_text="If the workbook has several.")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        """Leaves `duplicates` in only if the series consists of pairs."""
        if attrs.get("duplicates") is False:
            del attrs["duplicates"]
        return attrs


def series_from(given: dict[str, Any], *, unit: str | None = None, width: int = 1) -> Series:
    """Take the fields of `SeriesSerializer` out of `given`, and read them. A `width` of 2 asks for duplicates."""
    values, duplicates, file = (given.pop(name, None) for name in ("values", "duplicates", "file"))
    mark, sheet = given.pop("decimal_mark", None), given.pop("sheet", None) or None
    if duplicates is not None and (values is not None or width == 1):
        raise Invalid(Message("Give either single results or duplicates, not both."), field="duplicates")
    field, entries = ("values", values) if width == 1 else ("duplicates", None if duplicates is True else duplicates)
    if file is not None:
        if entries is not None or values is not None:
            raise Invalid(Message("Give either a list or a file, not both."), field="file")
        with about("file"):
            file.seek(0)
            source = Source(file.read(), file.name)
            series = read_series(source, unit=unit, width=width, options=Options(mark=mark, sheet=sheet))
            _check_count(len(series.values))
        return series
    if entries is None:
        raise Invalid(Message("Give the results, as a list or as a file."), field="file" if duplicates else field)
    if mark or sheet:
        raise Invalid(Message("This goes only with a file."), field="decimal_mark" if mark else "sheet")
    with about(field):
        _check_count(len(entries) * width)
    return _read_list(entries, field, unit, width)


def _check_count(count: int) -> None:
    if count > MAX_ROWS:
        raise TooLarge(Message("A series may have at most %(most)s values.", most=MAX_ROWS))


def _read_list(entries: Sequence[Any], field: str, unit: str | None, width: int) -> Series:
    rows: list[tuple[Decimal, ...]] = []
    faults: list[Fault] = []
    left_out: Counter[str] = Counter()
    for index, entry in enumerate(entries):
        if len(faults) >= MAX_FAULTS:
            break
        if width > 1 and not (isinstance(entry, list) and len(entry) == width):
            faults.append(Fault(Message("Give a list of %(count)s results.", count=width), f"{field}[{index}]"))
            continue
        row = []
        for place, raw in enumerate(entry if width > 1 else [entry]):
            if raw is None or (isinstance(raw, str) and holds_no_number(raw)):
                left_out["no_number"] += 1
                continue
            try:
                reading = parse_reading(raw, unit=unit)
            except Invalid as refusal:
                path = f"{field}[{index}][{place}]" if width > 1 else f"{field}[{index}]"
                faults.append(Fault(refusal.faults[0].message, path))
                continue
            if reading.censor:
                left_out["censored"] += 1
            else:
                row.append(reading.value)
        if len(row) == width:
            rows.append(tuple(row))
        elif width > 1:
            left_out["rows_incomplete"] += 1
    if faults:
        raise Invalid.of(faults)
    return Series(tuple(value for row in rows for value in row), tuple(rows), tuple(left_out_notes(**left_out)))
