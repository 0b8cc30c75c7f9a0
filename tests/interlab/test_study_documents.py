import base64
import io
import re
import zipfile

import pytest

from common.charts import Chart, drawing, symbol_axis
from interlab.calc.study import evaluate_level
from interlab.selectors import studies as selectors
from interlab.services.studies import exclude
from tests.support.clients import problem, url
from tests.support.studies import ROUND, document, make_study, printed


def drawings(content):
    return [base64.b64decode(each).decode() for each in re.findall(r'svg\+xml;base64,([^"]+)', content.decode())]


def names_in(svg):
    return re.findall(r"<!-- (#+\d+|[A-Z]\w+) -->", svg.split('id="matplotlib.axis_2"')[0])


@pytest.mark.pango
def test_the_report_has_figures_names_and_reasons(blank_charts, study, technician, as_auditor):
    exclude(actor=technician, study=study, participant="Dachs", reason="Wrong <b>sample")
    content = document(as_auditor, study, report="")
    shown = printed(content)
    assert all(part in shown for part in (*ROUND, "Draft", "3 12.00 1.41 1.73 2.24", "Wrong <b>sample"))
    assert b"messwerk.invalid" not in content


@pytest.mark.parametrize("participant", ["Adler", "Dachs"])
def test_a_sheet_names_nobody_else(as_html, study, technician, as_technician, participant):
    exclude(actor=technician, study=study, participant="Dachs", reason="Swapped samples with Biber")
    content = document(as_technician, study, sheets="", participant=participant)
    everything = re.sub(r'base64,[^"]+', "", content.decode()) + "".join(drawings(content))
    assert drawings(content)
    assert [name for name in ROUND if name in everything] == [participant]


def test_equal_results_are_drawn_in_the_order_of_the_shuffled_codes(as_html, technician, as_technician):
    names = [f"Lab{number:02}" for number in range(14)]
    study = make_study(technician, {"A": {"Own": "4"} | dict.fromkeys(names, "5")})
    codes = selectors.StudyView(study).codes
    (svg,) = drawings(document(as_technician, study, sheets="", participant="Own"))
    assert names_in(svg) == ["Own", *sorted(codes[name] for name in names)]
    assert sorted(names, key=lambda name: int(codes[name][1:])) != names


def test_no_code_is_somebodys_name(technician):
    study = make_study(technician, {"A": {"#1": "1", "#2": "2", "##3": "3"}})
    assert sorted(selectors.StudyView(study).codes.values()) == ["###1", "###2", "###3"]


def test_all_sheets_come_as_a_zip(as_html, blank_charts, technician, as_technician, api):
    study = make_study(technician, {"A": {"a/b": "1", "a:b": "2"}}, kind="days")
    archive = zipfile.ZipFile(io.BytesIO(document(as_technician, study, sheets="")))
    assert archive.namelist() == ["001_ab.pdf", "002_ab.pdf"]
    assert api.send(f"studies/{study.pk}/sheets/", {"participant": "a/b"}).status_code == 202
    assert "participant" in problem(api.send(f"studies/{study.pk}/sheets/", {"participant": "c"}))


def test_markup_stays_text(as_html, blank_charts, technician, as_technician):
    cells, texts = {"<b>": "1 2", "<b>$": "2 4", "c": "5"}, dict.fromkeys(("title", "quantity", "unit", "note"), "<b>")
    study = make_study(technician, {"<b>": cells, "<b>_1": {"<b>": "1"}}, own_code="<b>", **texts)
    exclude(actor=technician, study=study, participant="c", reason="<b>")
    pages = [url("study-list"), url("study-exclude", study), url("studylevel-detail", study.levels.first())]
    shown = [as_technician.get(page).content for page in (*pages, url("study-detail", study))]
    assert b"Level &lt;b&gt;_1:" in shown[-1]
    for content in (*shown, document(as_technician, study, sheets="", participant="<b>")):
        assert b"&lt;b&gt;" in content
        assert b"<b>" not in content


@pytest.mark.parametrize("unit", ["$x_1^$", "\\$", "a\\"])
def test_a_symbol_gets_its_subscript_and_the_unit_none(unit):
    chart = Chart("")
    with drawing(chart) as axes:
        symbol_axis(axes.yaxis, "s_R", unit)
    assert chart.svg.count(b"scale(0.7)") == 1


def test_a_page_and_its_drawings_evaluate_each_level_once(blank_charts, technician, as_technician, monkeypatch):
    study, calls = make_study(technician, dict.fromkeys("ABC", ROUND)), []
    monkeypatch.setattr(selectors, "evaluate_level", lambda cells: calls.append(1) or evaluate_level(cells))
    as_technician.get(url("study-drawing", study), {"kind": "youden", "first": "C", "second": "A"})
    assert len(calls) == 2
    as_technician.get(url("study-detail", study))
    assert as_technician.get(url("study-drawing", study), {"kind": "s_R"}).status_code == 200
    assert as_technician.get(url("study-drawing", study), {"kind": "other"}).status_code == 404
    assert len(calls) == 3
