import pytest

from interlab.models import Exclusion
from interlab.services.studies import exclude
from tests.support.clients import form_errors, preview, problem, submit, url, words
from tests.support.fixtures import make_api
from tests.support.studies import ROUND, make_study

BEFORE, AFTER = "all results 4 16.50 1.41 9.09 9.20", "after exclusions 3 12.00 1.41 1.73 2.24"
DACHS = {"participant": "Dachs", "reason": "Wrong sample"}


def test_an_exclusion_shows_before_and_after_and_can_be_taken_back(blank_charts, study, as_technician, as_colleague):
    previewed = preview(as_technician, url("study-exclude", study), participant="Dachs")
    assert "reason" in form_errors(submit(as_technician, url("study-exclude", study), participant="Dachs"))
    submit(as_technician, url("study-exclude", study), **DACHS)
    pages = url("study-detail", study), url("studylevel-detail", study.levels.get())
    for shown in (previewed, *(words(as_colleague.get(page)) for page in pages)):
        assert BEFORE in shown
        assert AFTER in shown
    assert "participant" in form_errors(submit(as_colleague, url("study-exclude", study), **DACHS))
    submit(as_colleague, url("exclusion-remove", Exclusion.objects.get()), reason="It was the right one")
    assert "A 4 16.50" in words(as_technician.get(pages[0]))


def test_an_exclusion_at_one_level_leaves_the_others(technician, api):
    path = f"studies/{make_study(technician, {'A': ROUND, 'B': ROUND}).pk}/"
    decision = {"lab": "Dachs", "level": "B", "reason": "Wrong sample"}
    assert "level" in problem(api.send(f"{path}exclusions/", decision | {"level": "C"}))
    assert api.send(f"{path}exclusions/", decision).status_code == 201
    levels = api.read(f"{path}evaluation/").json()
    assert [(each["before"]["mean"], each["after"]["mean"]) for each in levels] == [(16.5, 16.5), (16.5, 12)]
    assert levels[1]["after"]["s_R"] == pytest.approx(5**0.5)
    assert api.read(path).json()["exclusions"][0]["level"] == "B"


def test_an_outlier_is_only_proposed(technician, as_technician):
    study = make_study(technician, {"A": ROUND | {"Dachs": "299 301"}})
    assert "Proposed: Lab Dachs, Level A." in words(as_technician.get(url("study-detail", study)))
    assert not Exclusion.objects.exists()


def test_an_approver_finishes_and_reopens(study, technician, as_technician, as_approver, as_colleague):
    exclusion = exclude(actor=technician, study=study, **DACHS)
    assert as_technician.post(url("study-finish", study)).status_code == 403
    submit(as_approver, url("study-finish", study))
    for page in (url("study-exclude", study), url("study-edit", study), url("exclusion-remove", exclusion)):
        assert "finished" in form_errors(submit(as_technician, page, participant="Adler", reason="Late"))["__all__"]
    assert as_technician.post(url("study-reopen", study), {"reason": "Late"}).status_code == 403
    assert "reason" in form_errors(submit(as_colleague, url("study-reopen", study)))
    submit(as_colleague, url("study-reopen", study), reason="One more to exclude")
    assert submit(as_technician, url("study-exclude", study), participant="Adler", reason="Late").status_code == 302


def test_an_outsider_finds_nothing(study, technician, as_outsider, other_lab):
    steps = "detail edit drawing results exclude finish reopen documents to-precision to-proficiency"
    pages = [url(f"study-{step}", study) for step in steps.split()]
    pages += [url("studylevel-detail", study.levels.get())]
    pages += [url("exclusion-remove", exclude(actor=technician, study=study, **DACHS))]
    assert {send(page).status_code for page in pages for send in (as_outsider.get, as_outsider.post)} == {404}
    api, path = make_api(other_lab), f"studies/{study.pk}/"
    posted = [api.send(f"{path}{step}/", {}) for step in ("exclusions", "proficiency-tests", "report", "sheets")]
    assert {each.status_code for each in (api.read(path), api.read(f"{path}evaluation/"), *posted)} == {404}
    assert api.read("studies/").json()["results"] == []
