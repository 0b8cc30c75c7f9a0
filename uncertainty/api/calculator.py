from typing import Any

from rest_framework import serializers

from common.api.fields import NoticeSerializer, Number, RawNumber, Strict, Text, figure
from common.messages import LANGUAGES
from labs.api.base import Calculation
from methods.api.fields import LimitField
from uncertainty.calc.evaluation import MAX_REPLICATES
from uncertainty.calc.rounding import ROUNDINGS
from uncertainty.services.calculator import calculate_statement


class ResultSerializer(Strict):
    value = RawNumber(help_text='A number, or text such as "8,8" or "<3".')
    replicates = serializers.IntegerField(required=False, min_value=1, max_value=MAX_REPLICATES)
    variables = serializers.DictField(child=Number(), required=False)
    language = serializers.ChoiceField(LANGUAGES, required=False)
    measurand = Text(required=False, allow_blank=True, max_length=150)


class CalcStatementSerializer(ResultSerializer):
    unit = Text(allow_blank=True, max_length=30)
    R = LimitField(required=False)
    r = LimitField(required=False)
    u = Number(required=False)
    k = Number(required=False)
    resolution = Number(required=False)
    range = serializers.ListField(child=Number(allow_null=True), min_length=2, max_length=2, required=False)
    extra = serializers.ListField(child=Number(), max_length=100, required=False)
    rounding = serializers.ChoiceField(ROUNDINGS, required=False)
    standard = Text(required=False, allow_blank=True, max_length=140)


class StatedSerializer(serializers.Serializer):
    R = figure()
    u = figure()
    U = figure()
    U_rel = figure("In percent.")
    k = figure()
    text = serializers.CharField()
    text_relative = serializers.CharField(allow_null=True)
    line = serializers.CharField()
    note = serializers.CharField()
    warnings = NoticeSerializer(many=True)


class StatementCalculation(Calculation):
    """The figures and the sentence for a result and an R (or u). They are not released, and nothing is stored."""

    reads = CalcStatementSerializer
    writes = StatedSerializer
    example = {"value": "8,8", "unit": "mg/kg", "R": "0,1120x + 1,12", "resolution": "0,1"}

    def calculate(self, **given: Any) -> dict[str, Any]:
        stated = calculate_statement(**given).stated
        figures = {name: getattr(stated.evaluation, name, None) for name in ("R", "u", "U", "U_rel", "k")}
        words = {name: getattr(stated, name) for name in ("text", "text_relative", "line", "note")}
        notices = stated.evaluation.warnings if stated.evaluation else ()
        language = given.get("language", "de")
        return figures | words | {"warnings": [{"code": n.code, "message": n.message.text(language)} for n in notices]}
