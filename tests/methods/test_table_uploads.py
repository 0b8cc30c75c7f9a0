import json
from datetime import timedelta

import pytest

from common import clock
from methods.services.control.charts import add_chart
from tests.support.clients import preview, url
from tests.support.imports import as_file, post_file


@pytest.fixture
def chart(approver, procedure, instrument):
    return add_chart(actor=approver, procedure=procedure, instrument=instrument, code="K", material="Diesel")


def test_the_readers_notes_come_in_a_header_also_on_a_retry(api, chart):
    table = "Karte;Wert;Größe\nK;9,5;a"
    first, retry = (post_file(api, "control-values", table, key="1")["Messwerk-Warnings"] for _ in range(2))
    assert first == retry
    assert first.isascii()
    assert "Größe" in json.loads(first)[0]["message"]
    assert "Messwerk-Warnings" not in post_file(api, "control-values", "Karte;Wert\nK;9,6")


def test_whole_seconds_stand_for_any_time_within_them(api, chart):
    second = clock.now().replace(microsecond=0) - timedelta(hours=1)
    for fraction in (200, 700):
        api.send("control-values/", {"chart": "K", "value": 9.5, "measured_at": f"{second:%FT%T}.{fraction}Z"})
    assert chart.values.count() == 2
    assert (
        post_file(api, "control-values", "Karte;Gemessen am;Wert" + f"\nK;{second:%FT%T}Z;9,5" * 2).status_code == 201
    )
    assert chart.values.count() == 2


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_a_verification_reads_its_own_template(as_technician, procedure, instrument, kind):
    page = url("repeatability-add")
    assert all(f"?template={kind}" in as_technician.get(each).text for each in (page, url("trueness-add")))
    template = as_file(as_technician.get(page, {"template": kind}).content)
    chosen = {"procedure": procedure.pk, "instrument": instrument.pk}
    assert "8.85" in preview(as_technician, page, file=template, **chosen)
