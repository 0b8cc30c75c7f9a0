"""Studies with too little in them give what can be said, and say what cannot."""

import pytest

from interlab.services.studies import finish_study
from tests.support.clients import preview, url, words
from tests.support.studies import document, make_study, printed

TWO = {"a": "1 2", "b": "3 5"}
THIN = {
    "two labs": ({"A": TWO}, "", "Not tested: Grubbs"),
    "single results": ({"A": {"a": "1", "b": "2", "c": "4"}}, "", "the repeatability cannot be had"),
    "all equal": ({"A": dict.fromkeys("abc", "0 0")}, "", "no z-score can rest on it"),
    "one lab": ({"A": {"a": "1 2"}, "B": {"b": "1", "c": "2"}}, "", "at least two participants"),
    "negative": ({"A": {"a": "-21 -22", "b": "-23 -25"}}, "0.1x", "only 2 groups"),
}


@pytest.mark.parametrize(("levels", "sigma_pt", "said"), THIN.values(), ids=THIN)
def test_pages_and_documents_say_what_cannot_be_had(
    as_html, blank_charts, approver, as_approver, api, levels, sigma_pt, said
):
    study = finish_study(actor=approver, study=make_study(approver, levels, own_code="a", sigma_pt=sigma_pt))
    assert as_approver.get(url("study-detail", study)).status_code == 200
    assert said in words(as_approver.get(url("studylevel-detail", study.levels.first())))
    assert said in api.read(f"studies/{study.pk}/evaluation/").text
    assert preview(as_approver, url("study-to-precision", study))
    assert said in document(as_approver, study, report="").decode()
    assert said in document(as_approver, study, sheets="", participant="a").decode()


@pytest.mark.pango
def test_a_sheet_without_any_scatter_is_printed(technician, as_technician):
    levels, _sigma_pt, said = THIN["all equal"]
    assert said in printed(document(as_technician, make_study(technician, levels), sheets="", participant="a"))


def test_negative_levels_are_fitted_and_drawn(blank_charts, approver, as_approver):
    levels = {f"{m}": {"a": f"{m} {m + 1}", "b": f"{m * 1.1:.0f} {m}"} for m in (-60, -40, -20)}
    study = finish_study(actor=approver, study=make_study(approver, levels))
    shown = words(as_approver.get(url("study-detail", study)))
    assert ("Linear" in shown, "Power law" in shown) == (True, False)
    assert as_approver.get(url("study-drawing", study), {"kind": "s_r"}).status_code == 200
    assert "R = " in preview(as_approver, url("study-to-precision", study))
