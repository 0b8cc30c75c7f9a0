import pytest

from labs.models import Lab, Membership
from methods.models import ControlValue
from reports.models import Report
from review.verification import first_alteration
from tests.support.clients import submit, url, words
from tests.support.fixtures import MEASURED, SENTENCE, make_api
from uncertainty.selectors.impact import impact_of


def test_it_has_two_unaltered_labs(demo):
    assert set(Lab.objects.values_list("slug", "is_demo")) == {("demo", True), ("demo-bitumen", True)}
    assert first_alteration() is None


def test_it_states_sulfur(demo):
    assert make_api(Lab.objects.get(slug="demo")).send("statements/", MEASURED).json()["line"] == SENTENCE


@pytest.mark.pango
def test_a_fault_touches_a_report(demo):
    signal = ControlValue.objects.get(out_of_control=True, cleared_at=None)
    touched = Report.objects.filter(statements__in=impact_of(signal).statements).exclude(issued_at=None)
    assert [each.sample.code for each in touched] == ["DEMO-X5"]


def test_one_click_signs_in_each_role(demo, anonymous):
    accounts = anonymous.get(url("sign-in")).context["demo_accounts"]
    assert {each.role for each in accounts} == {"technician", "approver", "admin", "auditor"}
    for account in accounts:
        assert account.person.name in words(anonymous.post(url("sign-in-demo", account), follow=True))


def test_one_click_needs_the_demo_server(demo, anonymous, settings):
    settings.DEMO = False
    assert anonymous.post(url("sign-in-demo", Membership.objects.first())).status_code == 404
    assert "Try the demo" not in words(anonymous.get(url("sign-in")))


def test_one_click_opens_no_real_lab(lab, anonymous, settings):
    settings.DEMO = True
    assert anonymous.post(url("sign-in-demo", Membership.objects.get())).status_code == 404


@pytest.mark.usefixtures("demo")
def test_a_demo_user_can_switch_to_bitumen(anonymous):
    submit(anonymous, url("sign-in"), username="demo-technician", password="messwerk-demo")
    anonymous.post(url("lab-switch"), {"lab": "demo-bitumen"})
    listed = words(anonymous.get(url("procedure-list")))
    assert "BBR-14771" in listed
    assert "S-20846" not in listed
