from datetime import timedelta

import pytest

from common.errors import Forbidden
from labs.models import Membership
from labs.services.people import add_member, change_member, password_path
from tests.support.clients import form_errors, refused, submit, url, words
from tests.support.fixtures import PASSWORD, founder_of
from tests.support.portal import invited
from tests.support.signing_in import NEW_PASSWORD, choose_password, logged


def test_a_new_person_chooses_a_password_once(as_admin, anonymous):
    link = submit(as_admin, url("membership-add"), name="Newcomer", username="newcomer").context["secret"]
    submit(anonymous, anonymous.get(link).url, new_password1=PASSWORD, new_password2=PASSWORD)
    assert "Newcomer" in words(anonymous.get(url("home")))
    anonymous.logout()
    assert "has been used" in words(anonymous.get(link, follow=True))


def test_an_auditor_chooses_a_password_before_the_first_day(lab, admin, anonymous):
    person = invited(lab, valid_from=lab.today() + timedelta(days=2)).person
    choose_password(anonymous, password_path(actor=admin, membership=person.memberships.get()))
    person.refresh_from_db()
    assert person.check_password(NEW_PASSWORD["new_password1"])
    assert logged(lab, "password-set") == [("Assessor", "Assessor")]


def test_an_auditor_needs_a_last_day(as_admin):
    response = submit(as_admin, url("membership-add"), name="Nina", username="newcomer", role="auditor")
    assert set(form_errors(response)) == {"valid_until"}


def test_a_taken_user_name_is_not_joined_by_accident(admin, outsider, technician):
    for taken in (outsider, technician):
        with refused("username"):
            add_member(actor=admin, name="Nina", username=taken.person.username.upper(), role="technician")


def test_only_an_admin_manages_people(approver, as_approver):
    assert as_approver.get(url("membership-add")).status_code == 403
    with pytest.raises(Forbidden):
        change_member(actor=approver, membership=approver.person.memberships.get(), role="admin")


def test_an_admin_changes_role_and_name(as_admin, technician):
    member = technician.person.memberships.get()
    assert submit(as_admin, url("membership-edit", member), role="approver", name="Renamed").status_code == 302
    assert Membership.objects.values_list("role", "person__name").get(pk=member.pk) == ("approver", "Renamed")


@pytest.mark.parametrize("change", [{"active": False}, {"role": "approver"}])
def test_the_last_admin_stays(lab, change):
    with refused(match="at least one admin"):
        change_member(actor=founder_of(lab), membership=Membership.objects.get(), **change)
    assert Membership.objects.values_list("role", "active").get() == ("admin-approver", True)


def test_an_admin_cannot_take_over_an_account_from_another_lab(admin, outsider):
    guest = add_member(actor=admin, username=outsider.person.username, role="technician", has_account=True)
    with refused(match="do not administer"):
        password_path(actor=admin, membership=guest)
    with refused(match="do not administer"):
        change_member(actor=admin, membership=guest, name="Someone else")
