from dataclasses import replace
from decimal import Decimal, localcontext
from types import SimpleNamespace

import pytest

from common.errors import Invalid
from methods.calc.precision import Precision, parse_limit
from uncertainty.calc.evaluation import Result
from uncertainty.calc.reproducibility import Component, GivenUncertainty, Reproducibility
from uncertainty.calc.wording import Wording, state

SULFUR = Reproducibility((Precision(R=parse_limit("0,1120x + 1,12"), low=Decimal(3), high=Decimal(60)),), "mg/kg")
RESULT = Result(Decimal("8.8"))


def stated(value, u, unit="g", k="2", resolution=None, **wording):
    approach = GivenUncertainty(Decimal(u), unit, Decimal(k))
    return state(approach, Result(Decimal(value)), Wording(unit, resolution and Decimal(resolution), **wording))


def test_sulfur_in_diesel():
    wording = Wording("mg/kg", measurand="Schwefelgehalt", standard="DIN EN ISO 20846: 2012-01")
    with localcontext(prec=1):
        german = state(SULFUR, RESULT, wording)
    assert german.line == "Schwefelgehalt (DIN EN ISO 20846: 2012-01) = 8,8 mg/kg ± 1,5 mg/kg (k=2)"
    assert german.text_relative == "Relative erweiterte Messunsicherheit = 17 % (k=2)"
    english = state(SULFUR, RESULT, replace(wording, language="en"))
    assert english.text == "8.8 mg/kg ± 1.5 mg/kg (k=2)"
    assert english.text_relative == "Relative expanded uncertainty = 17 % (k=2)"
    assert "about 95 %" in english.note


@pytest.mark.parametrize(
    ("value", "u", "options", "text"),
    [
        ("123.456", "1.135", {}, "123,5 g ± 2,3 g (k=2)"),
        ("8.764", "0.498", {}, "8,8 g ± 1,0 g (k=2)"),
        ("1.015", "0.06", {}, "1,02 g ± 0,12 g (k=2)"),
        ("8.85", "0.625", {"rounding": "half-even"}, "8,8 g ± 1,2 g (k=2)"),
        ("-8.85", "0.625", {}, "-8,9 g ± 1,3 g (k=2)"),
        ("8.81", "0.755", {"rounding": "up"}, "8,8 g ± 1,6 g (k=2)"),
        ("15483.67", "2403.27", {}, "15500 g ± 4800 g (k=2)"),
        ("-3", "2403.27", {}, "0 g ± 4800 g (k=2)"),
        ("0.0000234", "1.1e-6", {}, "0,0000234 g ± 0,0000022 g (k=2)"),
        ("-0.04", "0.6", {}, "0,0 g ± 1,2 g (k=2)"),
        ("5.04", "0.07", {"resolution": "0.10"}, "5,0 g ± 0,2 g (k=2)"),
        ("5.04", "0.001", {"resolution": "1"}, "5 g ± 1 g (k=2)"),
        ("62.3", "1.6", {"resolution": "0.5"}, "62,5 g ± 3,2 g (k=2)"),
        ("62.46", "6", {"resolution": "0.5"}, "62 g ± 12 g (k=2)"),
        ("8.8", "1", {"k": "1.960"}, "8,8 g ± 2,0 g (k=1,96)"),
        ("8.8", "1", {"k": "10.00"}, "9 g ± 10 g (k=10)"),
        ("8.8", "1", {"k": "2.576"}, "8,8 g ± 2,6 g (k=2,58)"),
        ("54", "2.4", {"unit": "0,1 mm", "resolution": "1"}, "54 × 0,1 mm ± 5 × 0,1 mm (k=2)"),
        ("8.8", "1", {"unit": "Gew.-%"}, "8,8 Gew.-% ± 2,0 Gew.-% (k=2)"),
        ("8.8", "1", {"unit": "1"}, "8,8 ± 2,0 (k=2)"),
        ("8.8", "1", {"unit": ""}, "8,8 ± 2,0 (k=2)"),
    ],
)
def test_text(value, u, options, text):
    assert stated(value, u, **options).text == text


def test_the_relative_uncertainty_comes_from_the_unrounded_U_and_ignores_the_resolution():
    assert stated("5", "0.07", resolution="0.1").text_relative.endswith("= 2,8 % (k=2)")
    assert stated("3", "0.15", rounding="up").text_relative.endswith("= 10 % (k=2)")
    assert stated("0.1", "0.617").text_relative.endswith("= 1200 % (k=2)")
    assert stated("0", "1").text_relative is None


@pytest.mark.parametrize(
    "approach",
    [
        Reproducibility((Precision(R=parse_limit("1,96·sqrt(2)·0,75")),), "g"),
        Reproducibility((Precision(R=parse_limit("1,96·√2·0,45")),), "g", extra=(Component("", Decimal("0.6")),)),
        Reproducibility((Precision(R=parse_limit("2,94"), r=parse_limit("2,94")),), "g"),
    ],
)
def test_up_leaves_an_exact_U_alone(approach):
    result = replace(RESULT, replicates=2 if approach.precision[0].r else 1)
    assert state(approach, result, Wording("g", rounding="up")).text == "8,8 g ± 1,5 g (k=2)"


@pytest.mark.parametrize(
    ("measurand", "standard", "lead"), [("Masse", "", "Masse = "), ("", "EN 1", "Ergebnis (EN 1) = "), ("", "", "")]
)
def test_the_line_does_without_what_is_missing(measurand, standard, lead):
    assert stated("8.8", "1", measurand=measurand, standard=standard).line == lead + "8,8 g ± 2,0 g (k=2)"


def test_a_censored_result_keeps_its_digits_and_skips_the_range():
    result = Result(Decimal("0.000020"), "<")
    german = state(SULFUR, result, Wording("mg/kg", Decimal("0.1")))
    assert (german.text, german.text_relative, german.evaluation) == ("< 0,000020 mg/kg", None, None)
    assert "no uncertainty" in state(SULFUR, result, Wording("mg/kg", language="en")).note


@pytest.mark.parametrize(
    ("minus", "plus", "text", "relative"),
    [
        ("9.8", "6.5", "50,0 g (+6,5 / -9,8) g (k=2)", "(+13 / -20) %"),
        ("9.01", "10", "50 g ± 10 g (k=2)", "20 %"),
        ("9", "10", "50 g (+10 / -9) g (k=2)", "(+20 / -18) %"),
        ("0.3", "12", "50 g (+12 / -1) g (k=2)", "(+24 / -1) %"),
    ],
)
def test_an_asymmetric_interval(minus, plus, text, relative):
    evaluation = replace(stated("50", "4").evaluation, minus=Decimal(minus), plus=Decimal(plus))
    answer = state(SimpleNamespace(evaluate=lambda _: evaluation), RESULT, Wording("g"))
    assert answer.text == text
    assert answer.text_relative.endswith(f"= {relative} (k=2)")


@pytest.mark.parametrize(("field", "value"), [("resolution", Decimal(3)), ("rounding", "down"), ("language", "fr")])
def test_a_bad_option_names_its_field(field, value):
    with pytest.raises(Invalid) as caught:
        Wording("g", **{field: value})
    assert caught.value.faults[0].field == field
