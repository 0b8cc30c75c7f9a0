import re

import pytest

from methods.services.procedures import record_change
from methods.services.signing import void
from review.selectors.timeline import Chronicle
from tests.support.clients import problem, signed_in, url, words
from tests.support.control import enter, enter_all, rerun
from tests.support.evidence import action_for, ago, check, event, proficiency, sign, sign_off
from tests.support.fixtures import PASSWORD, days_ago
from tests.support.growing import count
from tests.support.portal import invited


@pytest.fixture
def eventful(signer, ready_procedure, chart):
    procedure = ready_procedure
    event(signer, procedure, at=ago(100))
    sign(signer, check(signer, procedure, measured_at=ago(90)))
    void(actor=signer, record=event(signer, procedure, "firmware", at=ago(80)), reason="Mistaken", password=PASSWORD)
    with days_ago(60):
        failed = proficiency(signer, procedure, passes=False)
        action = action_for(signer, failed)
    with days_ago(50):
        sign_off(signer, action)
    enter(signer, chart, "14", ago(30))
    rerun(signer, chart, at=ago(29))
    record_change(actor=signer, procedure=procedure, kind="reagent", note="Other <b>solvent</b>", at=ago(10))
    return procedure


def test_standing_changes_with_each_fault_and_remedy(signer, eventful):
    (lane,) = Chronicle(signer, eventful).lanes
    assert [(each.state, (ago(0) - each.start).days) for each in lane.stretches] == [
        *(("not_released", 365), ("released", 360), ("suspended", 100), ("released", 90), ("suspended", 60)),
        *(("released", 50), ("suspended", 30), ("released", 29), ("suspended", 10)),
    ]


def test_the_api_lists_what_happened_newest_first(api, eventful):
    answer = api.read(f"timelines/{eventful.pk}/").json()
    assert [(each["kind"], each["status"]) for each in answer["entries"]] == [
        *(("change", "major change"), ("signal", "out of control"), ("action", "signed off"), ("action", "opened")),
        *(("test", "failed"), ("event", "voided"), ("check", "passed, signed"), ("event", "major change")),
        *(("release", "released"), ("check", "passed, signed"), ("test", "passed")),
    ]
    narrowed = api.read(f"timelines/{eventful.pk}/", since=ago(95).date(), until=ago(70).date()).json()
    assert [each["kind"] for each in narrowed["entries"]] == ["event", "check"]
    assert [each["standing"] for each in narrowed["instruments"][0]["stretches"]] == ["suspended", "released"]


def test_the_page_draws_what_counts_and_lists_all(lab, eventful):
    client = signed_in(invited(lab, eventful))
    address = url("portal-timeline", eventful)
    assert address in client.get(eventful.get_absolute_url()).text
    page = client.get(address)
    drawn = re.findall(r'<a href="([^"]+)" tabindex="-1">', page.text)
    assert len(drawn) == 10
    assert {client.get(each).status_code for each in set(drawn)} == {200}
    assert page.text.count('<g class="band bad"') == 4
    assert "Firmware change UVF-1 ○ voided" in words(page)
    assert "<b>solvent" not in page.text
    assert len(client.get(address, {"export": "csv"}).text.splitlines()) == 12


def test_bad_days_are_named(as_auditor, api, procedure):
    backwards = {"since": "2020-02-01", "until": "2020-01-01"}
    assert "before the first" in words(as_auditor.get(url("portal-timeline", procedure), backwards))
    assert set(problem(api.read(f"timelines/{procedure.pk}/", **backwards))) == {"until"}
    assert as_auditor.get(url("portal-timeline", procedure), {"until": "2001-01-01"}).status_code == 200


def test_the_number_of_queries_is_fixed_and_a_crowded_drawing_says_so(as_auditor, signer, eventful, chart):
    address = url("portal-timeline", eventful)
    short = count(as_auditor, address)
    enter_all(signer, chart, ["14"] * 8, days=5)
    action_for(signer, proficiency(signer, eventful, passes=False))
    check(signer, eventful)
    event(signer, eventful)
    assert count(as_auditor, address) == short
    assert "without room in the drawing" in words(as_auditor.get(address))
