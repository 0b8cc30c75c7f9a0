"""The scope at a glance. The ready procedure has its evidence from 361 days ago, and its release from 360."""

import csv
import io
import re
from datetime import timedelta
from decimal import Decimal

import pytest
from openpyxl import load_workbook

from common import clock
from interlab.services.proficiency import add_plan
from labs.services.instruments import change_instrument
from methods.services.control.charts import retire_chart
from methods.services.precision import correct_precision
from methods.services.procedures import record_change
from methods.services.signing import void
from review.selectors.scope import scope_rows
from tests.support.clients import problem, signed_in, url, words
from tests.support.control import enter, rerun
from tests.support.evidence import (
    WIDE,
    action_for,
    add_second_instrument,
    ago,
    check,
    event,
    material,
    proficiency,
    sign,
    sign_off,
    trueness,
)
from tests.support.fixtures import PASSWORD, days_ago, founder_of, make_procedure
from tests.support.growing import count, grow
from tests.support.portal import invited
from uncertainty.services.releases import withdraw_release


def day(procedure, days):
    return ago(days).astimezone(procedure.lab.zone).date()


def row(procedure, days=0):
    return scope_rows(procedure.lab, [procedure], day(procedure, days))[0]


def cell(procedure, name, days=0):
    return " ".join(mark.code for mark in row(procedure, days).cells[name])


def cells(procedure, days=0):
    return [" ".join(mark.code for mark in marks) for marks in row(procedure, days).cells.values()]


def test_the_way_to_a_release(ready_procedure):
    assert cells(ready_procedure, 363) == ["missing", "missing", "missing", "missing", "not_released"]
    assert row(ready_procedure, 363).gaps == 5
    assert cells(ready_procedure, 361) == ["passed", "passed", "no_chart", "unreleased", "not_released"]
    assert cells(ready_procedure) == ["passed", "passed", "no_chart", "in_force", "released"]
    assert row(ready_procedure).gaps == 1


def test_a_day_ends_at_midnight_in_the_labs_zone(lab, approver, ready_procedure):
    midnight = clock.start_of(day(ready_procedure, 10), lab.zone)
    assert midnight.hour != 0
    event(approver, ready_procedure, at=midnight)
    assert [cell(ready_procedure, "standing", days) for days in (11, 10)] == ["released", "suspended"]
    event(approver, ready_procedure, at=midnight - timedelta(seconds=1))
    assert [cell(ready_procedure, "standing", days) for days in (12, 11)] == ["released", "suspended"]


def test_a_backdated_repair_counts_from_its_day_and_a_voided_one_never(signer, ready_procedure):
    repair = event(signer, ready_procedure, at=ago(30))
    passed = check(signer, ready_procedure, measured_at=ago(20))
    assert [cell(ready_procedure, "verification", days) for days in (31, 25, 15)] == ["passed", "outdated", "unsigned"]
    assert row(ready_procedure, 25).cells["standing"][0].link == repair.get_absolute_url()
    sign(signer, passed)
    assert [cell(ready_procedure, "standing", days) for days in (31, 25, 15)] == ["released", "suspended", "released"]
    void(actor=signer, record=repair, reason="Another instrument", password=PASSWORD)
    assert cells(ready_procedure, 25) == cells(ready_procedure, 31)


def test_voided_evidence_is_missing_on_every_day_but_suspends_from_the_voiding(signer, ready_procedure):
    with days_ago(10):
        void(actor=signer, record=ready_procedure.verifications.get(), reason="Wrong sample", password=PASSWORD)
    assert [cell(ready_procedure, "verification", days) for days in (20, 5)] == ["missing", "missing"]
    assert [cell(ready_procedure, "standing", days) for days in (20, 5)] == ["released", "suspended"]


def test_a_failed_check_and_a_change_of_procedure(approver, ready_procedure):
    check(approver, ready_procedure, WIDE, measured_at=ago(20))
    record_change(actor=approver, procedure=ready_procedure, kind="reagent", note="Other solvent", at=ago(10))
    assert [cell(ready_procedure, "verification", days) for days in (25, 15, 5)] == ["passed", "failed", "outdated"]


def test_a_failed_round_is_a_gap_until_its_action_is_signed(signer, ready_procedure):
    failed = proficiency(signer, ready_procedure, passes=False, reported_on=day(ready_procedure, 30))
    with days_ago(10):
        sign_off(signer, action_for(signer, failed))
    assert [cell(ready_procedure, "proficiency", days) for days in (31, 30, 11, 10)] == [
        *("passed", "failed", "failed", "answered")
    ]


def test_trueness_grows_old_and_a_certified_material_stands_in(lab, approver, ready_procedure):
    ready_procedure.lab.trueness_months = 6
    trueness(approver, ready_procedure, using=material(approver, lot="Own", certificate=""), measured_at=ago(50))
    trueness(approver, ready_procedure, measured_at=ago(20))
    assert [cell(ready_procedure, "proficiency", days) for days in (200, 30, 10)] == ["passed", "outdated", "passed"]
    assert row(ready_procedure).cells["proficiency"][0].kind == "verification"


def test_a_planned_round_is_overdue_after_its_day(approver, ready_procedure):
    with days_ago(100):
        add_plan(actor=approver, procedure=ready_procedure, provider="Provider", first_due=day(ready_procedure, -50))
    assert [cell(ready_procedure, "proficiency", days) for days in (50, 49)] == ["passed", "passed overdue"]


def test_control_is_judged_by_the_values_measured_by_then(approver, ready_procedure, chart):
    # A step of 3.8 s from one value to the next warns.
    for days, value in ((30, "11.9"), (20, "8.1"), (15, "10"), (14, "10"), (10, "13.1")):
        enter(approver, chart, value, ago(days))
    rerun(approver, chart, at=ago(8))
    with days_ago(3):
        retire_chart(actor=approver, chart=chart, reason="Used up")
    expected = {301: "no_chart", 31: "no_value", 29: "in_control", 28: "overdue", 20: "warning"}
    expected |= {9: "out_of_control", 8: "in_control", 4: "overdue", 3: "no_chart"}
    assert {days: cell(ready_procedure, "control", days) for days in expected} == expected


def test_a_corrected_R_outdates_the_estimate_from_then_on(approver, ready_procedure, precision):
    limits = {"reproducibility": "0,2x + 1", "low": Decimal(3), "high": Decimal(60)}
    with days_ago(10):
        correct_precision(actor=approver, statement=precision, reason="Misread", **limits)
    assert [cell(ready_procedure, "estimate", days) for days in (11, 10)] == ["in_force", "outdated"]


def test_a_withdrawn_release(signer, ready_procedure):
    with days_ago(10):
        withdraw_release(actor=signer, release=ready_procedure.releases.get(), password=PASSWORD, reason="Given up")
    assert [cells(ready_procedure, days)[3:] for days in (11, 10)] == [
        ["in_force", "released"],
        ["unreleased", "not_released"],
    ]


def test_a_past_day_has_the_instruments_of_its_release(approver, ready_procedure, instrument):
    add_second_instrument(approver, ready_procedure)
    change_instrument(actor=approver, instrument=instrument, in_service=False)
    assert [str(mark) for mark in row(ready_procedure, 5).cells["standing"]] == ["UVF-1: released (Release 1)"]
    assert [(mark.subject, mark.code) for mark in row(ready_procedure).cells["standing"]] == [("UVF-2", "not_released")]


def test_an_auditor_sees_the_invited_procedures_and_can_follow_every_link(lab, approver, chart, method, instrument):
    procedure, other = chart.procedure, make_procedure(approver, method, instrument, "S-OTHER")
    event(approver, procedure)
    enter(approver, chart, "14")
    client = signed_in(invited(lab, procedure))
    page = client.get(url("home"), follow=True)
    assert page.redirect_chain == [("/portal/", 302)]
    assert "✕ out of control QC" in words(page)
    assert "S-OTHER" not in page.text + client.get("/portal/?export=csv").text
    links = re.findall(r'class="mark-line" href="([^"]+)"', page.text)
    assert [client.get(each).status_code for each in links] == [200] * 5
    assert client.get(url("portal-timeline", other)).status_code == 404


def test_a_procedure_is_not_in_the_scope_before_it_was_entered(as_auditor, procedure):
    assert "S-20846" in as_auditor.get("/portal/", {"as_of": day(procedure, 365)}).text
    assert "S-20846" not in as_auditor.get("/portal/", {"as_of": day(procedure, 366)}).text


def test_exports_name_the_day_and_the_gaps(as_auditor, ready_procedure):
    asked = {"as_of": day(ready_procedure, 363)}
    content = as_auditor.get("/portal/", asked | {"export": "csv", "sort": "gaps"}).content.decode("utf-8-sig")
    (line,) = csv.DictReader(io.StringIO(content))
    assert (line["Procedure"], line["As of"], line["Gaps"]) == ("S-20846", str(asked["as_of"]), "5")
    assert line["Verification"] == "UVF-1: missing"
    sheet = load_workbook(io.BytesIO(as_auditor.get("/portal/", asked | {"export": "xlsx"}).content)).active
    assert (sheet["E2"].value, sheet["J2"].value) == (5, "UVF-1: not released")


@pytest.mark.parametrize(("typed", "fault"), [("soon", "is not a date"), ("2090-01-01", "in the future")])
def test_a_bad_day_is_named(as_auditor, api, procedure, typed, fault):
    page = as_auditor.get("/portal/", {"as_of": typed})
    assert fault in words(page)
    assert f'value="{typed}"' in page.text
    assert "S-20846" not in page.text
    assert fault in problem(api.read("scope/", as_of=typed))["as_of"]


def test_the_api_gives_the_same(api, approver, ready_procedure):
    repair = event(approver, ready_procedure, at=ago(5))
    (then,) = api.read("scope/", as_of=day(ready_procedure, 6)).json()["results"]
    (now,) = api.read("scope/", procedure="s-20846").json()["results"]
    assert (then["as_of"], then["gaps"], then["standing"][0]["code"]) == (str(day(ready_procedure, 6)), 1, "released")
    assert (now["gaps"], now["standing"][0]["link"]) == (3, repair.get_absolute_url())


def test_the_number_of_queries_is_fixed(lab, api):
    client = signed_in(founder_of(lab))
    past = f"/portal/?as_of={lab.today() - timedelta(days=9)}"

    def counts():
        return [
            *(count(client, each) for each in ("/portal/", past, f"{past}&export=csv")),
            count(api, "/api/v1/scope/"),
        ]

    grow(lab, 0)
    short = counts()
    for number in (1, 2):
        grow(lab, number)
    assert counts() == short
    assert max(short) <= 24
