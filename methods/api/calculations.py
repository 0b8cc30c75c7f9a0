"""The checks of a verification, without storing anything."""

from collections.abc import Mapping
from decimal import Decimal
from functools import partial
from typing import Any

from rest_framework import serializers

from common.api.fields import NoticeSerializer, Number, Sentence, Text, figure
from common.api.series import SERIES_PARSERS, SeriesSerializer, series_from
from common.errors import Invalid
from common.messages import Message
from labs.api.base import Calculation
from methods.api.fields import LimitField
from methods.calc.acceptability import RULES, judge_replicates
from methods.calc.limits import check_variables
from methods.calc.precision import Limit
from methods.calc.repeatability import CRITERIA, judge_duplicates, judge_repeatability
from methods.calc.trueness import judge_trueness


def bind_limits(given: dict[str, Any]) -> None:
    """Turn `r` and `R` into functions of the level alone, using up `variables`."""
    variables: Mapping[str, Decimal] = given.pop("variables", {})
    limits = {name: limit for name, limit in given.items() if isinstance(limit, Limit)}
    check_variables(variables, (name for limit in limits.values() for name in limit.variables))
    given.update({name: partial(limit.at, variables=variables) for name, limit in limits.items()})


def answer(result: Any, **more: Any) -> dict[str, Any]:
    return {name: getattr(result, name) for name in result.__dataclass_fields__} | more


class _CalcSeriesSerializer(SeriesSerializer):
    unit = Text(required=False, allow_blank=True, max_length=30, help_text="It may then trail each value.")
    variables = serializers.DictField(child=Number(), required=False)


class _SeriesCalculation(Calculation):
    parser_classes = SERIES_PARSERS


class CalcRepeatabilitySerializer(_CalcSeriesSerializer):
    r = LimitField()


class RepeatabilityPassesSerializer(serializers.Serializer):
    chi2 = serializers.BooleanField()
    strict = serializers.BooleanField()
    range = serializers.BooleanField()


class RepeatabilityVerdictsSerializer(serializers.Serializer):
    chi2 = Sentence()
    strict = Sentence()
    range = Sentence()


class JudgedRepeatabilitySerializer(serializers.Serializer):
    n = serializers.IntegerField(help_text="The number of results, or of pairs.")
    dof = serializers.IntegerField()
    mean = figure()
    s = figure()
    r = figure("At the mean. For duplicates, pooled over their levels.")
    chi2 = figure()
    chi2_critical = figure()
    enough = serializers.BooleanField(help_text="At least 10 results, or 20 pairs.")
    passes = RepeatabilityPassesSerializer()
    verdicts = RepeatabilityVerdictsSerializer()
    warnings = NoticeSerializer(many=True)


class RepeatabilityCalculation(_SeriesCalculation):
    """Results on one sample, or duplicates on many, against r by all three criteria."""

    reads = CalcRepeatabilitySerializer
    writes = JudgedRepeatabilitySerializer
    example = {"values": [10.1, 9.8, 10.3, 9.9, 10.0, 10.2, 9.7, 10.1, 10.0, 9.9], "r": 0.8}

    def calculate(self, unit: str = "", **given: Any) -> dict[str, Any]:
        bind_limits(given)
        paired = "duplicates" in given
        series = series_from(given, unit=unit or None, width=2 if paired else 1)
        result = judge_duplicates(series.rows, **given) if paired else judge_repeatability(series.values, **given)
        verdicts = {criterion: result.verdict(criterion, unit) for criterion in CRITERIA}
        return answer(result, verdicts=verdicts, warnings=(*series.notes, *result.warnings))


class CalcAcceptabilitySerializer(_CalcSeriesSerializer):
    duplicates = None  # type: ignore[assignment]
    r = LimitField()


class JudgedReplicatesSerializer(serializers.Serializer):
    n = serializers.IntegerField()
    r = figure("At the mean.")
    range = figure()
    critical_range = figure()
    rule = serializers.ChoiceField(RULES)
    result = figure("Null while the rule is `more`.")
    verdict = Sentence()
    warnings = NoticeSerializer(many=True)


class AcceptabilityCalculation(_SeriesCalculation):
    """Whether to report the mean or the median of replicates, or to measure more."""

    reads = CalcAcceptabilitySerializer
    writes = JudgedReplicatesSerializer
    example = {"values": [8.8, 9.1], "r": 0.8}

    def calculate(self, unit: str = "", **given: Any) -> dict[str, Any]:
        bind_limits(given)
        series = series_from(given, unit=unit or None)
        result = judge_replicates(series.values, **given)
        return answer(result, verdict=result.verdict(unit), warnings=(*series.notes, *result.warnings))


class CalcTruenessSerializer(_CalcSeriesSerializer):
    duplicates = None  # type: ignore[assignment]
    reference = Number()
    u_reference = Number(help_text="A standard uncertainty: the certificate's U/k, or its half-width over √3.")
    s_V = Number(required=False, help_text="The intermediate precision.")
    r = LimitField(required=False)
    R = LimitField(required=False)
    tolerance = Number(required=False, help_text="The largest bias allowed, for a method without r and R.")


class JudgedTruenessSerializer(serializers.Serializer):
    n = serializers.IntegerField()
    mean = figure()
    s = figure()
    bias = figure()
    u_bias = figure()
    significant = serializers.BooleanField()
    recovery = figure("A ratio: 1 is full recovery.")
    u_recovery = figure()
    u_trueness = figure()
    u_corrected = figure()
    u_uncorrected = figure()
    allowed_bias = figure("From r and R, or the tolerance.")
    compatible = serializers.BooleanField(allow_null=True)
    passed = serializers.BooleanField(allow_null=True)
    verdict = Sentence()
    warnings = NoticeSerializer(many=True)


class TruenessCalculation(_SeriesCalculation):
    """The bias and the recovery against a reference value."""

    reads = CalcTruenessSerializer
    writes = JudgedTruenessSerializer
    example = {
        "values": [10.1, 9.8, 10.3, 9.9, 10.0, 10.2, 9.7, 10.1, 10.0, 9.9],
        "reference": 10.2,
        "u_reference": 0.15,
    }

    def calculate(self, unit: str = "", **given: Any) -> dict[str, Any]:
        if "tolerance" in given and ("r" in given or "R" in given):
            raise Invalid(Message("Give either a tolerance, or r and R, not both."), field="tolerance")
        bind_limits(given)
        series = series_from(given, unit=unit or None)
        result = judge_trueness(series.values, **given)
        return answer(result, verdict=result.verdict(unit), warnings=(*series.notes, *result.warnings))
