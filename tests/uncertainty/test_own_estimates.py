"""Estimates from the lab's records, from the form to the statement. The chart has mean 10 and s² = 5/19."""

from decimal import Decimal

import pytest

from methods.services.procedures import change_scope
from methods.services.signing import void
from tests.support.clients import all_pdf_words, entries, form_errors, preview, submit, url, words
from tests.support.control import QUIET, enter_all
from tests.support.evidence import check, is_issued, material, proficiency, trueness
from tests.support.fixtures import PASSWORD, issue, release
from uncertainty.calc.evaluation import Result
from uncertainty.selectors.comparison import drift_of, hits
from uncertainty.selectors.own_data import Holdings

S2 = 5 / 19


@pytest.fixture
def procedure_with_data(approver, chart):
    enter_all(approver, chart, QUIET)
    return chart.procedure


@pytest.fixture
def rounds(approver, procedure_with_data):
    """Each 0.4 too high, with u = 0.1 of the assigned value."""
    return [proficiency(approver, procedure_with_data, u_assigned=Decimal("0.1")) for _ in range(6)]


@pytest.fixture
def nordtest(as_approver, procedure_with_data, rounds):
    keys = [f"proficiencytest-{each.pk}" for each in rounds]
    return made(as_approver, procedure_with_data, "nordtest", rounds=keys, scale="absolute")


def made(client, procedure, approach, **typed):
    response = submit(client, url(f"procedure-add-{approach}", procedure), **typed)
    assert response.status_code == 302, form_errors(response)
    return procedure.estimates.latest("id")


def put_in_force(signer, client, estimate):
    assert client.post(url("estimate-choose", estimate)).status_code == 302
    release(signer, estimate.procedure)


def u_at(estimate, value):
    return float(estimate.evaluate(Result(Decimal(value), matrix="Diesel")).u)


def test_nordtest_takes_its_figures_from_the_records(nordtest):
    assert u_at(nordtest, 10) == pytest.approx((S2 + 0.4**2 + 0.1**2) ** 0.5)
    assert len(nordtest.sources) == 7


def test_a_new_estimate_changes_nothing_until_it_is_released(signer, as_approver, nordtest):
    assert issue(signer, nordtest.procedure).text == "8,8 mg/kg ± 1,5 mg/kg (k=2)"
    put_in_force(signer, as_approver, nordtest)
    # 2 · 0.658
    assert issue(signer, nordtest.procedure, sample="later").text == "8,8 mg/kg ± 1,3 mg/kg (k=2)"


def test_a_voided_source_stops_issuing(signer, as_approver, nordtest, rounds):
    put_in_force(signer, as_approver, nordtest)
    void(actor=signer, record=rounds[0], reason="Wrong sample", password=PASSWORD)
    assert not is_issued(signer, nordtest.procedure)


def test_every_round_is_proposed_and_a_missing_u_is_asked_for(as_approver, procedure_with_data, rounds):
    address = url("procedure-add-nordtest", procedure_with_data)
    assert len(entries(as_approver.get(address))["rounds"]) == 7
    assert set(form_errors(submit(as_approver, address))) == {"u_assigned"}


def test_a_single_round_is_called_few_wherever_the_estimate_is_offered(as_approver, procedure_with_data):
    assert "few data From control values" in words(as_approver.get(url("procedure-approaches", procedure_with_data)))
    estimate = made(as_approver, procedure_with_data, "nordtest", u_assigned="1")
    compared = as_approver.get(url("procedure-compare", procedure_with_data))
    for page in (compared, as_approver.post(url("estimate-choose", estimate), follow=True)):
        assert "needs 6 proficiency tests; this has 1." in words(page)


def test_without_rounds_a_check_is_proposed_and_empty_lists_lead_on(approver, as_approver, procedure):
    address = url("procedure-add-nordtest", procedure)
    assert f'href="{url("trueness-add")}?procedure={procedure.pk}"' in as_approver.get(address).text
    checked = trueness(approver, procedure, using=material(approver))
    page = as_approver.get(address)
    assert (entries(page)["references"], "u_assigned" in entries(page)) == ([f"verification-{checked.pk}"], False)
    assert f'href="{url("controlchart-add")}?procedure={procedure.pk}"' in page.text


def test_an_unknown_record_is_refused(as_approver, procedure_with_data):
    address = url("procedure-add-nordtest", procedure_with_data)
    assert "spreads" in form_errors(submit(as_approver, address, spreads=["controlperiod-0"]))


def test_a_correction_stands_beside_the_raw_value(signer, as_approver, procedure_with_data):
    crm = material(signer, expanded_uncertainty=Decimal("0.6"))
    check(signer, procedure_with_data, ["10.2", "10.4"] * 5, kind="trueness", reference_material=crm)
    estimate = made(as_approver, procedure_with_data, "references", correction="offset", scale="absolute")
    put_in_force(signer, as_approver, estimate)
    statement = issue(signer, procedure_with_data)
    assert statement.text.startswith("8,5 mg/kg ±")
    assert "8.8 mg/kg" in words(as_approver.get(statement.get_absolute_url()))


def test_recovery_from_a_reference_material(signer, as_approver, procedure_with_data):
    trueness(signer, procedure_with_data)
    estimate = made(as_approver, procedure_with_data, "recovery")
    # Relative variances: the chart, the mean of ten values with s² = 0.1/9, the certificate.
    assert u_at(estimate, 10) == pytest.approx((S2 + 0.1 / 9 / 10 + 0.1**2) ** 0.5)


def test_horwitz_needs_a_justification(as_approver, procedure):
    address = url("procedure-add-horwitz", procedure)
    assert set(form_errors(submit(as_approver, address))) == {"justification"}
    # 2^(1 − 0.5·log₁₀ 10⁻⁵) = 11.3 %
    assert u_at(made(as_approver, procedure, "horwitz", justification="No data"), 10) == pytest.approx(1.131, abs=1e-3)


def test_a_literature_value_is_previewed(as_approver, procedure):
    shown = preview(as_approver, url("procedure-add-literature", procedure), absolute="0.37", justification="A paper")
    assert "17.0 mg/kg ± 0.8 mg/kg (k=2)" in shown  # 0.74, which may not be rounded down by more than 5 %
    assert not procedure.estimates.exists()


def test_rounds_within_U_are_counted(approver, as_approver, nordtest):
    proficiency(approver, nordtest.procedure, passes=False)
    # The six, and the one behind the release; the last is 4 off, and U is 1.3.
    assert hits(nordtest, Holdings(nordtest.procedure, nordtest.measurand).tests) == (7, 8)
    assert "7 of 8" in words(as_approver.get(url("procedure-compare", nordtest.procedure)))


def test_new_data_asks_for_a_review(signer, as_approver, nordtest):
    put_in_force(signer, as_approver, nordtest)
    assert drift_of(nordtest).change == pytest.approx(0)
    assert nordtest.procedure.code not in words(as_approver.get(url("reviews")))
    proficiency(signer, nordtest.procedure, passes=False, u_assigned=Decimal("0.1"))
    grown = ((S2 + (6 * 0.4**2 + 4**2) / 7 + 0.01) / (S2 + 0.17)) ** 0.5
    assert float(drift_of(nordtest).change) == pytest.approx(grown - 1)
    assert nordtest.procedure.code in words(as_approver.get(url("reviews")))


def test_a_new_round_counts_however_its_matrix_is_spelt(signer, nordtest):
    change_scope(actor=signer, entry=nordtest.procedure.scope.get(), matrix="diesel")
    assert proficiency(signer, nordtest.procedure, passes=False, u_assigned=Decimal("0.1")).matrix == "diesel"
    grown = ((S2 + (6 * 0.4**2 + 4**2) / 7 + 0.01) / (S2 + 0.17)) ** 0.5
    assert float(drift_of(nordtest).change) == pytest.approx(grown - 1)


@pytest.mark.pango
def test_the_pdf_names_each_origin(as_approver, nordtest):
    text = all_pdf_words(as_approver.get(url("estimate-pdf", nordtest)).content)
    assert text.count("Provider") >= 6
    assert "n = 20" in text


def test_a_difference_takes_s_from_a_chart(as_technician, procedure_with_data, chart):
    # 2 · √2 · 0.513
    assert "1.45" in preview(as_technician, url("difference"), chart=chart.pk, first="9", second="11")
