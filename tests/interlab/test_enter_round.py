from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from interlab.models import ProficiencyTest
from tests.support.clients import form_errors, submit, url, words
from tests.support.evidence import proficiency
from tests.support.fixtures import make_procedure


@pytest.fixture
def grid(procedure, approver, method, instrument, lab):
    """Two procedures, with 11 and 12 against 10. At 10, R/√2 = 1.58."""
    rows = {procedure: "11", make_procedure(approver, method, instrument, "T-2"): "12"}
    typed = {"provider": "Provider", "round": "1", "measured_on": lab.today(), "reported_on": lab.today()}
    for each, value in rows.items():
        typed |= {f"value_{each.scope.get().pk}": value, f"assigned_{each.scope.get().pk}": "10"}
    return typed


def verdicts():
    return dict(ProficiencyTest.objects.values_list("procedure__code", "passed"))


def test_one_grid_covers_many_procedures(grid, as_technician):
    submit(as_technician, url("proficiencytest-add"), report=SimpleUploadedFile("report.txt", b"z"), **grid)
    assert verdicts() == {"S-20846": True, "T-2": False}
    assert [test.attachments().count() for test in ProficiencyTest.objects.all()] == [1, 1]
    assert "already been entered" in words(submit(as_technician, url("proficiencytest-add"), **grid))


def test_two_labs_agree_within_R(grid, as_technician):
    submit(as_technician, url("comparison-add"), **grid)
    assert verdicts() == {"S-20846": True, "T-2": True}


def test_one_bad_cell_stores_nothing(grid, procedure, as_technician):
    cell = f"sigma_pt_{procedure.scope.get().pk}"
    assert set(form_errors(submit(as_technician, url("proficiencytest-add"), **grid, **{cell: "-1"}))) == {cell}
    assert not verdicts()


def test_no_report_comes_from_the_future(grid, as_technician, lab):
    typed = grid | {"reported_on": lab.today() + timedelta(days=1)}
    assert set(form_errors(submit(as_technician, url("proficiencytest-add"), **typed))) == {"reported_on"}


def test_an_outsider_enters_nothing(grid, as_outsider):
    assert submit(as_outsider, url("proficiencytest-add"), **grid).status_code == 400
    assert not verdicts()


def test_a_large_lab_ticks_its_procedures(grid, procedure, as_technician, monkeypatch):
    monkeypatch.setattr("interlab.forms.proficiency.FEW", 1)
    address, cell = url("proficiencytest-add"), f'name="value_{procedure.scope.get().pk}"'
    assert 'name="value_' not in as_technician.get(address).text
    ticked = as_technician.get(address, {"procedures": procedure.pk}).text
    assert (ticked.count('name="value_'), cell in ticked, ticked.count(" checked")) == (1, True, 1)
    as_technician.post(address, grid | {"procedures": procedure.pk})
    assert verdicts() == {"S-20846": True, "T-2": False}, "a row that was typed in counts, ticked or not"


def test_a_report_moves_the_plan_on(procedure, as_approver, approver, api, lab):
    typed = {"procedure": procedure.pk, "provider": "Provider", "interval_months": 12, "first_due": lab.today()}
    submit(as_approver, url("participationplan-add"), **typed)
    assert api.read("participation-plans/").json()["results"][0]["due"] == lab.today().isoformat()
    proficiency(approver, procedure)
    assert api.read("participation-plans/").json()["results"][0]["due"].startswith(f"{lab.today().year + 1}-")
