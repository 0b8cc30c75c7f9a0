from decimal import Decimal

import pytest

from interlab.models import ProficiencyTest
from interlab.services.studies import exclude, finish_study
from tests.support.clients import form_errors, preview, problem, submit, url
from tests.support.fixtures import make_method, make_procedure
from tests.support.studies import ROUND, make_study

MEASURED = {"procedure": "S-20846", "measured_on": "2020-03-02"}


@pytest.fixture
def finished(approver):
    def make(levels=None, **fields):
        study = make_study(approver, levels, **{"own_code": "Biber"} | fields)
        exclude(actor=approver, study=study, participant="Dachs", reason="Wrong sample")
        return finish_study(actor=approver, study=study)

    return make


def test_it_becomes_a_precision_statement_that_remembers_it(finished, approver, as_approver, as_technician):
    study, method = finished(), make_method(approver, "Without precision")
    page, measurand = url("study-to-precision", study), method.measurands.get()
    assert as_technician.get(page).status_code == 403
    assert "6.198" in preview(as_approver, page)
    assert submit(as_approver, page, measurand=measurand.pk).status_code == 302
    statement = measurand.precision_statements.get()
    # 2.772 · √5 and 2.772 · √2
    assert (statement.reproducibility, statement.repeatability) == ("6.198", "3.920")
    assert (statement.low, statement.high, statement.origin.study) == (10, 14, study)
    assert f'"{study.get_absolute_url()}"' in as_technician.get(method.get_absolute_url()).text
    assert "rests on" in form_errors(submit(as_approver, url("study-reopen", study), reason="Late"))["__all__"]


def test_it_becomes_a_proficiency_test_that_remembers_it(finished, procedure, as_technician, as_approver):
    study = finished(sigma_pt="10")
    page, typed = url("study-to-proficiency", study), MEASURED | {"procedure": procedure.pk, "matrix": "Diesel"}
    shown = as_technician.get(submit(as_technician, page, **typed).url)
    test = ProficiencyTest.objects.get()
    assert (test.value, test.assigned, test.sigma_pt, test.passed, test.study) == (12, 12, 10, True, study)
    assert f'"{study.get_absolute_url()}"' in shown.text
    assert "already" in form_errors(submit(as_technician, page, **typed))["__all__"]
    assert "rests on" in form_errors(submit(as_approver, url("study-reopen", study), reason="Late"))["__all__"]


def test_an_excluded_lab_is_still_judged(finished, procedure, api):
    (test,) = api.send(f"studies/{finished(own_code='Dachs').pk}/proficiency-tests/", MEASURED).json()
    assert (test["value"], test["passed"]) == ("30", False)


def test_results_far_from_zero_keep_their_digits(finished, approver, instrument, api):
    make_procedure(approver, make_method(approver, "Fine"), instrument, "S-20846", span=("0", "1e8"))
    labs = dict(zip(ROUND, ("10000000.01", "10000000.02", "10000000.03", "1"), strict=True))
    api.send(f"studies/{finished({'A': labs}, own_code='Adler').pk}/proficiency-tests/", MEASURED)
    test = ProficiencyTest.objects.get()
    assert test.value - test.assigned == Decimal("-0.01")


def test_a_refusal_names_its_level_and_stores_no_other(finished, procedure, api):
    api.send(f"studies/{finished({'B': ROUND}).pk}/proficiency-tests/", MEASURED)
    study = finished({"A": ROUND, "B": ROUND})
    answer = api.send(f"studies/{study.pk}/proficiency-tests/", MEASURED)
    assert problem(answer) == {"value": "Level B: This result has already been entered."}
    assert not study.tests.exists()


def test_only_a_finished_ring_trial_in_the_same_unit_is_used(study, finished, procedure, api):
    for each in (study, finished(kind="days"), finished(unit="%"), finished(own_code="")):
        problem(api.send(f"studies/{each.pk}/proficiency-tests/", MEASURED))
