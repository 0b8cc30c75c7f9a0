"""From pasted cells to inputs, and from inputs to the routes."""

import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import resolve
from django.utils import translation

from common.display import say
from common.errors import Invalid
from methods.experiments import kind_named

BESIDE = {
    "second_method": {},
    "spiking": {"unspiked": "0,21\n0,19", "added": "1,0"},
    "levels": {"specification_limit": "0,1"},
    "detection": {},
    "robustness": {"factors": "pH 4 / 5\n\nZeit", "s": "0,01", "dof": "9"},
    "screening": {"alpha": "0.05", "removed": "7: Gefäß undicht"},
}


@pytest.fixture(autouse=True)
def _german():
    with translation.override("de"):
        yield


def inputs_of(name, values="", files=None, **more):
    form = kind_named(name).form_class({"values": values, **BESIDE[name], **more}, files)
    assert form.is_valid(), form.errors
    return form.inputs(form.cleaned_data | {"unit": "mg/kg"})


def example(name, between="\t"):
    return "\n".join(between.join(map(say, row)) for row in kind_named(name).template_rows())


@pytest.mark.parametrize("name", BESIDE)
def test_the_template_goes_through_form_kind_and_route(name):
    inputs = inputs_of(name, example(name))
    assert inputs == json.loads(json.dumps(inputs))
    assert inputs == inputs_of(name, files={"file": SimpleUploadedFile("a.csv", example(name, ";").encode())})
    outcome = kind_named(name).evaluate(inputs, "mg/kg")
    assert "mg/kg" in say(outcome.finding)
    assert all(len(row) == len(header) for _, header, rows in outcome.tables for row in rows)
    assert all(b"<svg" in chart.svg for chart in outcome.charts())
    view = resolve(f"/api/v1/calc/{name.replace('_', '-')}/").func.cls()
    answer = view.writes(view.calculate(**view.reads().read(inputs | {"unit": "mg/kg"}))).data
    assert answer.keys() == view.writes().fields.keys()
    assert (answer["passed"], answer["finding"]) == (outcome.passed, say(outcome.finding))


@pytest.mark.parametrize("name", BESIDE)
def test_an_empty_form_gives_no_inputs_and_leaves_the_page_its_names(name):
    form = kind_named(name).form_class()
    assert form.inputs({}) is None
    assert not form.fields.keys() & {"procedure", "measurand", "matrix", "measured_on", "note", "unit", "kind"}


@pytest.mark.parametrize(
    "pasted", ["1,5\t1,4\n2,5\t2,7", "ICP\tAAS\n1,5\t1,4\n2,5\t2,7", "Nr\tReferenz\teigen\n1\t1,4\t1,5\n2\t2,7\t2,5"]
)
def test_columns_go_by_their_header_or_else_their_place(pasted):
    assert inputs_of("second_method", pasted) == {"own": ["1.5", "2.5"], "reference": ["1.4", "2.7"]}


@pytest.mark.parametrize(
    "pasted", ["1\t0,9\n1\t1,1\n2\t2,1\n2\t1,8", "Niveau\tWert 1\tWert 2\n1\t0,9\t1,1\n2\t2,1\t1,8"]
)
def test_levels_may_be_long_or_wide(pasted):
    expected = [{"level": "1", "values": ["0.9", "1.1"]}, {"level": "2", "values": ["2.1", "1.8"]}]
    assert inputs_of("levels", pasted)["levels"] == expected


def test_counts_need_no_header():
    assert inputs_of("detection", "0\t20\t0\n1\t10\t10")["levels"][1] == {
        "level": "1",
        "tested": "10",
        "positive": "10",
    }


def test_factors_alone_are_complete():
    assert inputs_of("robustness", s="", dof="") == {"factors": ["pH 4 / 5", "Zeit"]}


@pytest.mark.parametrize(
    ("name", "pasted", "more", "field", "words"),
    [
        ("second_method", "own\treference\n1,5\t1,4\n2,5\t2x7", {}, "values", "B3"),
        ("second_method", "1\t1,5\t1,4\n2\t2,5\t2,7", {}, "values", "missing"),
        ("second_method", "own [µg/kg]\treference\n1,5\t1,4", {}, "values", "µg/kg"),
        ("levels", "level\tvalue\n1\t0,9\n1\t<0,5", {}, "values", "plain number"),
        ("spiking", "1,1\n1,2", {"unspiked": "0,1\n<0,1"}, "unspiked", "plain number"),
        ("screening", "1,1\nn.b.\n1,2", {}, "values", "plain number"),
        ("screening", "1,1\n1,2", {"removed": "2"}, "removed", "reason"),
    ],
)
def test_what_cannot_be_read_whole_is_refused(name, pasted, more, field, words):
    with pytest.raises(Invalid) as refusal:
        inputs_of(name, pasted, **more)
    assert refusal.value.faults[0].field == field
    assert words in str(refusal.value)
