import json
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import translation

from common.api.json import write_json
from common.display import say
from common.errors import Invalid
from methods.api.calibration import BlanksCalculation, CalibrationCalculation, LegalLimitCalculation
from methods.experiments import kind_named

ROWS = "1\t10,1\n2\t19,8\n4\t40,3"
READ = {"x": ["1", "2", "4"], "y": ["10.1", "19.8", "40.3"]}
BENT = {"x": list(range(1, 11)), "y": [f"{400 + 50 * x - x * x},{x * 7 % 10}" for x in range(1, 11)]}


def inputs(name, files=None, **data):
    with translation.override("de"):
        form = kind_named(name).form_class(data, files)
        form.is_valid()
        return form.inputs(form.cleaned_data | {"unit": "mg/kg"})


@pytest.mark.parametrize("name", ["calibration", "blanks", "legal_limit"])
def test_the_template_can_be_uploaded(name):
    kind = kind_named(name)
    text = "\n".join(";".join(map(str, row)) for row in kind.template_rows())
    given = inputs(name, {"file": SimpleUploadedFile("t.csv", text.encode())}, limit="0,1")
    outcome = kind.evaluate(json.loads(json.dumps(given)), "mg/kg")
    assert "mg/kg" in str(outcome.finding)
    assert all(isinstance(figure, Decimal) for figure in outcome.figures.values())
    assert len(outcome.tables[0][2]) == len(kind.template_rows()) - 1
    assert kind.form_class().inputs({}) is None


@pytest.mark.parametrize(
    "text",
    [
        ROWS,
        f"x\ty\n{ROWS}",
        f"Gehalt [mg/kg]\tPeakhöhe\n{ROWS}",
        f"Cd\tAbs\n{ROWS}",
        "Nr\tSignal\tKonzentration\n1\t10,1\t1\n2\t19,8\t2\n3\t40,3\t4",
    ],
)
def test_pasted_standards(text):
    assert inputs("calibration", values=text) == READ


def test_weights_and_signals():
    given = inputs("calibration", values=ROWS, weighting="1/x2", signals="20,5\n21", sample_weight="0,2")
    assert given == READ | {"weights": ["1", "0.25", "0.0625"], "signals": ["20.5", "21"], "sample_weight": "0.2"}
    assert inputs("calibration", values="x;y;Gewicht\n1;2;3\n2;4;0,5")["weights"] == ["3", "0.5"]


@pytest.mark.parametrize(
    ("name", "data", "field", "words"),
    [
        ("calibration", {"values": ROWS.replace("19,8", "1o,8")}, "values", "B2"),
        ("calibration", {"values": "1\t1\t10\n2\t2\t20\n3\t4\t41"}, "values", "two columns"),
        ("calibration", {"values": "1\n2\n3"}, "values", "two columns"),
        ("calibration", {"values": "Signal\tCd\n" + ROWS}, "values", "two columns"),
        ("calibration", {"values": "x [µg/kg]\ty\n" + ROWS}, "values", "µg/kg"),
        ("calibration", {"values": "x;y;w\n1;2;3\n2;4;"}, "values", "Row 3"),
        ("calibration", {"values": "0\t0,1\n" + ROWS, "weighting": "1/x"}, "weighting", "greater than 0"),
        ("blanks", {"values": "0,1\n<0,05\n0,2\n0,3"}, "values", "as measured"),
    ],
)
def test_what_cannot_be_read_is_refused(name, data, field, words):
    with pytest.raises(Invalid) as refusal:
        inputs(name, **data)
    assert refusal.value.faults[0].field == field
    assert words in str(refusal.value)


@pytest.mark.parametrize("quadratic", [False, True])
@pytest.mark.parametrize("more", [{}, {"weights": [2] * 10, "sample_weight": Decimal(2)}])
def test_a_bent_calibration_offers_no_limits(quadratic, more):
    outcome = kind_named("calibration").evaluate(BENT | more | {"quadratic": quadratic, "signals": ["600"]}, "g")
    assert outcome.passed is quadratic
    assert set(outcome.figures) == {"s_y", "s_x", "low", "high"} | (set() if quadratic else {"slope", "intercept"})
    assert not any("{}" in say(step.filled) for step in outcome.steps)


def test_charts():
    outcome = kind_named("calibration").evaluate(BENT | {"signals": ["600"]}, "g")
    assert [b"<svg" in chart.svg for chart in outcome.charts()] == [True, True]


def answer(view, body):
    return json.loads(write_json(view.writes(view().calculate(**view.reads().read(body))).data))


def test_the_routes_answer():
    bent = answer(CalibrationCalculation, BENT)
    assert bent["limits"]["decision"] > 0
    assert (bent["limits_hold"], bent["inverse"], bent["quadratic"]["used"]) == (False, None, False)
    assert answer(BlanksCalculation, {"values": [8, 10, 12]})["s"] == 2
    assert answer(LegalLimitCalculation, {"values": [8, 10, 12], "limit": "11"})["cc_alpha"] == 14.28
