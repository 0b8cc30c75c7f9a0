"""The page of today's values, and the chart's own pages."""

import io
from datetime import UTC, date, datetime

import pytest
from pypdf import PdfReader

from common import clock
from methods.control_presenters import ChartView
from methods.selectors.control import due_on, with_state
from tests.support.clients import signed_in, url, words
from tests.support.control import QUIET, enter, enter_all, make_chart
from tests.support.evidence import ago, event, standing


def typed(client, chart, **data):
    return client.post(url("controlchart-enter", chart), data)


def test_the_page_lists_what_is_due_or_out(chart, approver, as_technician):
    done, out = (make_chart(approver, chart.procedure, code=code) for code in ("Done", "Out"))
    make_chart(approver, chart.procedure, code="Never", interval_days=None)
    enter(approver, done, "10")
    enter(approver, out, "14")
    for query, codes in (("", ["Out", "QC"]), ("?all=1", ["Done", "Never", "Out", "QC"])):
        assert [row["chart"].code for row in as_technician.get(url("control-today") + query).context["rows"]] == codes


def listed(client, **query):
    context = client.get(url("control-today"), query).context
    return [row["chart"].code for row in context["rows"]], context["further"]


def test_a_long_list_goes_on_where_it_ended_although_values_were_entered(chart, approver, as_technician, monkeypatch):
    monkeypatch.setattr("methods.views.control.today.ROWS_AT_ONCE", 2)
    first, *_ = (make_chart(approver, chart.procedure, code=code) for code in ("A", "B", "C", "D"))
    assert listed(as_technician) == (["A", "B"], 3)
    enter(approver, first, "10")
    assert listed(as_technician, after="B") == (["C", "D"], 1)
    assert listed(as_technician, after="D") == (["QC"], 0)
    assert as_technician.get(url("control-today"), {"after": "\0"}).status_code < 500


def test_the_list_is_searched_among_the_due_charts_or_all(chart, approver, as_technician):
    done, _ = (make_chart(approver, chart.procedure, code=code) for code in ("Low-1", "Low-2"))
    enter(approver, done, "10")
    assert listed(as_technician, q="low") == (["Low-2"], 0)
    assert listed(as_technician, q="low", all=1) == (["Low-1", "Low-2"], 0)
    assert listed(as_technician, q=chart.instrument.code) == (["Low-2", "QC"], 0)
    page = as_technician.get(url("control-today"), {"q": "Low-1"})
    assert "No chart that matches is due today." in words(page)
    assert page.context["actions"][0].url.endswith("?all=1&q=Low-1")


def test_a_link_to_one_chart_shows_it_even_if_it_is_not_due(chart, approver, as_technician):
    enter(approver, chart, "10")
    assert listed(as_technician, chart=chart.pk) == (["QC"], 0)
    assert listed(as_technician, chart="x") == ([], 0)


def test_who_enters(chart, as_technician, as_colleague, as_auditor, as_outsider):
    clients = (as_technician, as_colleague, as_auditor, as_outsider)
    assert [typed(client, chart, value="10").status_code for client in clients] == [200, 200, 403, 404]
    assert [each.operator for each in chart.values.all()] == ["Second approver", "Technician"]


def test_88_for_8_8_counts_only_once_confirmed(chart, as_technician):
    assert "typing error" in words(typed(as_technician, chart, value="88"))
    assert (chart.values.count(), standing(chart.procedure)) == (0, "released")
    assert "The instrument is suspended" in words(typed(as_technician, chart, value="88", confirmed="on"))
    assert typed(as_technician, chart, value="20").status_code == 200


@pytest.mark.parametrize(
    ("data", "reason"),
    [({"value": "10 g/kg"}, "mg/kg"), ({"value": "10", "measured_at": ago(-2).date().isoformat()}, "in the future")],
)
def test_another_unit_and_the_future_are_refused(chart, as_technician, data, reason):
    answer = typed(as_technician, chart, **data)
    assert (answer.status_code, chart.values.count()) == (400, 0)
    assert reason in str(answer.context["row"]["form"].errors)


def test_half_past_midnight_in_berlin_belongs_to_the_new_year(chart, technician, lab, api):
    year = lab.today().year + 1
    with clock.at(datetime(year, 1, 1, 12, tzinfo=UTC)):
        typed(signed_in(technician, "de"), chart, value="9,9", measured_at=f"01.01.{year} 00:30")
    assert chart.values.get().measured_at == datetime(year - 1, 12, 31, 23, 30, tzinfo=UTC)
    assert due_on(with_state(chart.procedure.charts).get(), lab.zone) == date(year, 1, 2)
    for days, count in (({"since": date(year, 1, 1)}, 1), ({"until": date(year - 1, 12, 31)}, 0)):
        assert len(api.read("control-values/", **days).json()["results"]) == count
        assert len(signed_in(technician).get(chart.get_absolute_url(), days).context["shown"].values) == count


def test_the_chart_explains_its_signals_and_marks_events(chart, technician, as_auditor):
    enter_all(technician, chart, [*QUIET, "14"])
    event(technician, chart.procedure, "maintenance", at=ago(99.5))
    assert "The value lies beyond an action limit." in words(as_auditor.get(chart.get_absolute_url()))
    assert [marker.label for marker in ChartView(chart)._markers()] == ["Maintenance"]
    assert as_auditor.get(url("controlchart-drawing", chart), {"kind": "cusum"})["Content-Type"] == "image/svg+xml"
    assert as_auditor.get(chart.get_absolute_url(), {"since": "0001-01-01", "until": "9999-12-31"}).status_code == 200


@pytest.mark.pango
def test_the_pdf_has_limits_signals_and_values(chart, technician, as_technician):
    enter_all(technician, chart, ["9.87", "10", "13.21"])
    pages = PdfReader(io.BytesIO(as_technician.get(url("controlchart-pdf", chart)).content)).pages
    text = " ".join(" ".join(page.extract_text() for page in pages).split())
    for part in ("QC", "Control diesel", "7 … 13 mg/kg", "beyond an action limit", "9.87", "13.21", "EWMA", "CUSUM"):
        assert part in text
