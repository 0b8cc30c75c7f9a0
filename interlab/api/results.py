"""A study's results in a request, and an evaluated level in an answer."""

import re
from collections import Counter
from collections.abc import Sequence
from datetime import tzinfo
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from common.api.fields import NUMBER, NoticeSerializer, ParsedField, Strict, Text, figure
from common.errors import Fault, Invalid, Notice, TooLarge, about
from common.messages import Message
from common.numbers import holds_no_number, parse_reading
from common.tables import Options
from common.tables.left_out import left_out_notes
from common.tables.limits import MAX_FAULTS, MAX_ROWS
from common.uploads import read_upload
from interlab.calc.study import VERDICTS, Level
from interlab.reading import ONLY_LEVEL, Levels, levels_from_table, no_level, read_study, unit_of

_LONGEST_CODE = 200
_UNPRINTABLE = re.compile("[\0\ud800-\udfff]")
_CODE = {"oneOf": [{"type": "string"}, {"type": "number"}], "example": "7"}
_RESULT: dict[str, Any] = {
    "type": "object",
    "properties": {"lab": _CODE, "level": _CODE, "value": NUMBER},
    "required": ["lab", "value"],
    "additionalProperties": False,
}


def _code(raw: Any) -> str:
    """As in a spreadsheet, the number 7.0 is the code 7, and the text 007 stays 007."""
    if isinstance(raw, Decimal) and abs(raw.adjusted()) < _LONGEST_CODE:
        raw = int(raw) if raw == int(raw) else f"{raw:f}".rstrip("0")
    if type(raw) is int:
        return str(raw)
    if raw is not None and (not isinstance(raw, str) or len(raw) > _LONGEST_CODE or _UNPRINTABLE.search(raw)):
        raise Invalid(Message("Give the code as text."))
    if not (code := (raw or "").strip()):
        raise Invalid(Message("A value is needed here."))
    return code


@extend_schema_field(_CODE)
class _Code(ParsedField):
    def parse(self, data: Any) -> str:
        return _code(data)


@extend_schema_field({"type": "array", "items": _RESULT, "maxItems": MAX_ROWS})
class _Results(serializers.ListField):
    """Read by `levels_from`: a serializer for each of 100,000 results would take seconds."""

    def run_child_validation(self, data: Any) -> Any:
        return data


class ResultsSerializer(Strict):
    results = _Results(required=False, help_text="Without levels, the one level is `1`. `<3` or `n.b.` is left out.")
    file = serializers.FileField(required=False, help_text="In place of the list: a long or a wide table.")
    decimal_mark = serializers.ChoiceField((",", "."), required=False, help_text="If the file leaves it open.")
    sheet = Text(required=False, allow_blank=True, max_length=100, help_text="If the workbook has several.")


class ExclusionSerializer(Strict):
    lab = _Code()
    level = _Code(required=False, allow_null=True, help_text="Without it, the lab is left out at every level.")


def levels_from(given: dict[str, Any], zone: tzinfo, unit: str | None = None) -> tuple[Levels, tuple[Notice, ...]]:
    """Take the fields of `ResultsSerializer` out of `given`, and read them. Without a `unit`, it gets the file's."""
    results, file = given.pop("results", None), given.pop("file", None)
    mark, sheet = given.pop("decimal_mark", None), given.pop("sheet", None) or None
    if file is not None:
        if results is not None:
            raise Invalid(Message("Give either a list or a file, not both."), field="file")
        with about("file"):
            options = Options(mark=mark, sheet=sheet)
            table = read_study(read_upload(file), kind=given.get("kind", ""), zone=zone, options=options)
            given["unit"] = unit or unit_of(table)
            return levels_from_table(table, unit), table.notes
    if mark or sheet:
        raise Invalid(Message("This goes only with a file."), field="decimal_mark" if mark else "sheet")
    if len(results or ()) > MAX_ROWS:
        raise TooLarge(Message("A series may have at most %(most)s values.", most=MAX_ROWS), field="results")
    levels, notices = _read_list(results or (), unit)
    if not levels:
        raise Invalid(Message("Give the results, as a list or as a file."), field="results")
    return levels, notices


def _read_list(results: Sequence[Any], unit: str | None) -> tuple[Levels, tuple[Notice, ...]]:
    levels: Levels = {}
    faults: list[Fault] = []
    left_out: Counter[str] = Counter()
    named = any(isinstance(result, dict) and result.get("level") is not None for result in results)

    def level(result: dict[str, Any]) -> str:
        if named and result.get("level") is None:
            raise Invalid(no_level())
        return _code(result["level"]) if named else ONLY_LEVEL

    def value(result: dict[str, Any]) -> Decimal | None:
        if "value" not in result:
            raise Invalid(Message("A value is needed here."))
        if (raw := result["value"]) is None or (isinstance(raw, str) and holds_no_number(raw)):
            left_out["no_number"] += 1
            return None
        reading = parse_reading(raw, unit=unit)
        if reading.censor:
            left_out["censored"] += 1
        return None if reading.censor else reading.value

    readers = {"lab": lambda result: _code(result.get("lab")), "level": level, "value": value}
    for index, result in enumerate(results):
        if len(faults) >= MAX_FAULTS:
            break
        if not isinstance(result, dict):
            faults.append(Fault(Message("Give an object with lab, level and value."), f"results[{index}]"))
            continue
        faults += [Fault(_("Unknown field."), f"results[{index}].{name}") for name in result if name not in readers]
        read: dict[str, Any] = {}
        for name, reader in readers.items():
            try:
                read[name] = reader(result)
            except Invalid as refusal:
                faults.append(Fault(refusal.faults[0].message, f"results[{index}].{name}"))
        if not faults and read["value"] is not None:
            levels.setdefault(read["level"], {}).setdefault(read["lab"], []).append(read["value"])
    if faults:
        raise Invalid.of(faults[:MAX_FAULTS])
    return levels, tuple(left_out_notes(no_number=left_out["no_number"], censored=left_out["censored"]))


class OutlierTestSerializer(serializers.Serializer):
    labs = serializers.ListField(child=serializers.CharField())
    statistic = serializers.FloatField()
    critical_5 = serializers.FloatField()
    critical_1 = serializers.FloatField()
    verdict = serializers.ChoiceField(VERDICTS)


@extend_schema_field({"type": "object", "additionalProperties": {"type": "number", "nullable": True}})
class _ByLab(serializers.Field):
    """The figure of each cell that has this field's name."""

    def get_attribute(self, instance: Level) -> dict[str, float | None]:
        return {cell.lab: getattr(cell, str(self.field_name)) for cell in instance.cells}

    def to_representation(self, value: Any) -> Any:
        return value


def _test(name: str) -> OutlierTestSerializer:
    return OutlierTestSerializer(source=f"tests.{name}", allow_null=True, read_only=True)


def _limits() -> serializers.ListField:
    return serializers.ListField(child=serializers.FloatField(), allow_null=True, help_text="At 5 % and at 1 %.")


class LevelSerializer(serializers.Serializer):
    p = serializers.IntegerField(help_text="The number of labs.")
    n = serializers.IntegerField(help_text="The number of results.")
    mean = figure()
    s_r = figure("Null without replicates, as are `s_L` and `r`.")
    s_L = figure()
    s_R = figure()
    r = figure()
    R = figure()
    h = _ByLab(read_only=True, help_text="Mandel's h, by lab.")
    k = _ByLab(read_only=True, help_text="Mandel's k, by lab. Null for a lab with one result.")
    h_critical = _limits()
    k_critical = _limits()
    cochran = _test("cochran")
    grubbs_high = _test("grubbs_high")
    grubbs_low = _test("grubbs_low")
    double_grubbs_high = _test("double_grubbs_high")
    double_grubbs_low = _test("double_grubbs_low")
    warnings = NoticeSerializer(many=True)
