"""Searching, paging and charts of the lists that grow to millions of rows."""

import re
from html import unescape

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from common import blocks, searching
from common.dates import Moment
from common.search_index import candidates, drop_search_indexes, install_search_indexes
from labs.services.instruments import add_instrument
from reports.models import Sample
from reports.services.samples import change_sample
from review.models import Visit
from tests.support.clients import signed_in, url
from tests.support.evidence import ago, check
from tests.support.fixtures import days_ago, founder_of, issue, make_procedure, make_ready
from tests.support.portal import invited
from tests.support.reports import make_draft, make_sample
from uncertainty.models import Statement
from uncertainty.services.statements import Measurement, issue_statements


def shown(response):
    return [row.record for row in response.context["table"].paginated_rows]


def found(client, kind, text):
    return shown(client.get(url(f"{kind}-list"), {"q": text}))


def follow(client, response, label):
    link = re.search(rf'href="([^"]*)">[← ]*{label}', response.text)
    return link and client.get(response.request["PATH_INFO"] + unescape(link[1]))


@pytest.mark.parametrize("way", ["few", "many", "common", "no index"])
def test_each_way_of_searching_finds_the_same(technician, as_technician, ready_procedure, monkeypatch, way):
    first = issue(technician, ready_procedure, sample="2026-0412", operator="Prüfplatz A")
    second = issue(technician, ready_procedure, sample='T_50%"x"', operator="Prüfplatz B")
    limits = {"many": {"FEW": 0}, "common": {"NEWEST": 1, "PLENTY": 1}}
    for name, value in limits.get(way, {}).items():
        monkeypatch.setattr(searching, name, value)
    if way == "no index":
        connection.check_constraints()
        drop_search_indexes()
    expected = {
        **{text: [first] for text in ("6-041", "41", "PLATZ 0412")},
        **{text: [second] for text in ('0%"X', "t_5", '"')},
        **{text: [second, first] for text in ("schwefel", "s-208", "prüf")},
        **{text: [] for text in ("Zirkonium", "2_26", "0412 T_5", "AND", "---", "\\\\\\", "(*)")},
    }
    assert {text: found(as_technician, "statement", text) for text in expected} == expected


@pytest.mark.only_on("sqlite")  # on PostgreSQL, the locale decides
def test_an_umlaut_is_found_in_either_case(approver, as_approver):
    sample = make_sample(approver)
    change_sample(actor=approver, sample=sample, customer="Ölmühle GROßKÖRIS")
    instrument = add_instrument(actor=approver, code="W-1", name="Ölmühle GROßKÖRIS")
    for text in ("öl", "ölmühle", "ÖLMÜHLE", "MÜHLE", "großköris"):
        assert (found(as_approver, "sample", text), found(as_approver, "instrument", text)) == ([sample], [instrument])
    assert found(as_approver, "sample", "ölmähle") == found(as_approver, "instrument", "ölmähle") == []


def test_the_index_follows_a_change(technician, as_technician, ready_procedure):
    draft = make_draft(technician, ready_procedure)
    assert found(as_technician, "report", "tanklager") == [draft]
    change_sample(actor=technician, sample=draft.sample, customer="Raffinerie Süd")
    assert found(as_technician, "sample", "tanklager") == found(as_technician, "report", "tanklager") == []
    assert found(as_technician, "report", "affin") == [draft]


def test_an_index_that_is_made_later_has_the_older_rows(technician, outsider, as_technician):
    drop_search_indexes()
    sample, _foreign = make_sample(technician), make_sample(outsider)
    assert candidates(Sample, "0412") is None
    connection.check_constraints()
    install_search_indexes()
    assert candidates(Sample, "0412")
    assert found(as_technician, "sample", "0412") == [sample]


def test_pages_hold_each_row_once_in_both_directions(technician, as_technician, ready_procedure, method, instrument):
    other = make_ready(make_procedure(founder_of(technician.lab), method, instrument, "A-1"))
    rows = {
        n: Measurement(
            procedure=other if n % 2 else ready_procedure, instrument=instrument, sample=f"S{n % 3}", value=8
        )
        for n in range(160)
    }
    issued = issue_statements(actor=technician, rows=rows)
    keys = {"id": lambda each: 0, "sample": lambda each: each.sample, "procedure": lambda each: each.procedure.code}
    for sort in ("-id", "sample", "-sample", "procedure", "-procedure"):
        key = keys[sort.lstrip("-")]
        pages = [as_technician.get(url("statement-list"), {"sort": sort})]
        while following := follow(as_technician, pages[-1], "Next page"):
            pages.append(following)
        expected = sorted(issued, key=lambda each, key=key: (key(each), each.pk), reverse=sort.startswith("-"))
        assert [each for page in pages for each in shown(page)] == expected
        assert shown(follow(as_technician, pages[3], "Previous page")) == expected[100:150]

    first = as_technician.get(url("statement-list"))
    issue(technician, ready_procedure)
    with CaptureQueriesContext(connection) as queries:
        assert shown(follow(as_technician, first, "Next page")) == issued[::-1][50:100]
    assert not [each for each in queries if "OFFSET" in each["sql"]]
    for odd in ("page=2&after=999999", "page=3&before=x", "page=9&after=²"):
        assert shown(as_technician.get(f"{url('statement-list')}?{odd}"))


@pytest.mark.parametrize("many", [1, 10])
def test_a_span_of_days_keeps_a_result_that_was_entered_late(technician, api, ready_procedure, monkeypatch, many):
    monkeypatch.setattr("common.api.lists.MANY", many)
    with days_ago(20):
        early = issue(technician, ready_procedure)
    issue(technician, ready_procedure)
    late = issue(technician, ready_procedure, measured_at=Moment(ago(30), date_only=False))
    assert [each["id"] for each in api.read("statements/", until=ago(10).date()).json()["results"]] == [
        late.pk,
        early.pk,
    ]
    assert api.read("statements/", until=ago(99).date()).json()["results"] == []


def test_a_span_of_days_finds_its_rows_in_any_block(technician, api, ready_procedure, monkeypatch):
    monkeypatch.setattr(blocks, "SIZE", 2)
    days = [50, 49, 40, 39, 30, 29, 20, 19, 10, 9, 45, 2]
    for each in days:
        issue(technician, ready_procedure, sample=str(each), measured_at=Moment(ago(each), date_only=False))

    def listed(**span):
        asked = {name: ago(each).astimezone(technician.lab.zone).date() for name, each in span.items()}
        return [int(each["sample"]) for each in api.read("statements/", **asked).json()["results"]]

    assert listed(until=43) == [45, 49, 50]
    assert listed(since=47, until=25) == [45, 29, 30, 39, 40]
    assert listed(since=15) == [2, 9, 10]
    assert listed(since=37, until=33) == []


@pytest.mark.only_on("sqlite")
def test_sqlite_takes_the_narrow_index(lab):
    statements = Statement.objects.filter(lab=lab)
    assert "sample=?" in statements.filter(sample="1").explain()
    assert "procedure_id=?" in statements.filter(procedure=1).explain()
    assert "rowid=?" in statements.filter(pk__in=range(1, 400)).explain()


def test_a_page_leaves_its_chart_to_a_request_of_its_own(lab, technician, ready_procedure, as_outsider):
    auditor, page = signed_in(invited(lab)), check(technician, ready_procedure).get_absolute_url()
    (address,) = re.findall(r'<img class="chart" alt="[^"]+" src="([^"]+)"', auditor.get(page).text)
    chart = auditor.get(address)
    assert (chart["Content-Type"], b"<svg" in chart.content) == ("image/svg+xml", True)
    assert Visit.objects.count() == 1
    assert auditor.get(f"{page}?figure=7-0").status_code == as_outsider.get(address).status_code == 404
