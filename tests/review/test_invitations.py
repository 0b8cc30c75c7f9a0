from datetime import timedelta
from urllib.parse import urlsplit

import pytest
from django.test import Client

from labs.actors import person_actor, system_actor
from labs.jobs.services import add_finished
from labs.models import Job, Membership, Person
from review.models import Invitation, Visit
from review.services.invitations import accept_invitation, invite, revoke_invitation
from tests.support.clients import form_errors, signed_in, submit, url, words
from tests.support.fixtures import PASSWORD, days_ago
from tests.support.portal import invited

ACCOUNT = {"username": "assessor", "password": PASSWORD, "password_again": PASSWORD}


@pytest.fixture
def until(lab):
    return (lab.today() + timedelta(days=3)).isoformat()


@pytest.fixture
def address(as_admin, procedure, until):
    page = submit(as_admin, url("invitation-add"), name="Assessor", valid_until=until, procedures=[procedure.pk])
    return urlsplit(page.context["secret"]).path


def test_the_link_works_once(address, anonymous, procedure):
    assert submit(anonymous, address, **ACCOUNT).status_code == 302
    assert anonymous.get(procedure.get_absolute_url()).status_code == 200
    assert Client().post(address, ACCOUNT | {"username": "second"}).status_code == 404
    assert address.split("/")[2] not in str(Invitation.objects.values())


def test_an_auditor_is_not_told_to_sign(address, anonymous):
    page = words(anonymous.get(address, HTTP_ACCEPT_LANGUAGE="en"))
    assert "At least 10 characters." in page
    assert "sign with it" not in page


def test_a_weak_password_does_not_use_the_link_up(address, anonymous):
    weak = {"password": "short", "password_again": "short"}
    assert list(form_errors(submit(anonymous, address, **ACCOUNT | weak))) == ["password"]
    assert Invitation.objects.get().is_open
    assert not Person.objects.filter(username="assessor").exists()


def test_a_member_of_the_lab_keeps_their_role(address, as_technician, technician):
    assert "another role" in form_errors(as_technician.post(address))["__all__"]
    assert Membership.objects.get(person=technician.person).role == "technician"


@pytest.mark.parametrize(
    ("typed", "field"),
    [
        ({}, "procedures"),
        ({"every_procedure": "on", "valid_until": "2020-01-01"}, "valid_until"),
        ({"every_procedure": "on", "valid_from": "2090-01-01"}, "valid_until"),
    ],
)
def test_an_invitation_needs_procedures_and_days(as_admin, until, typed, field):
    response = submit(as_admin, url("invitation-add"), **{"name": "A", "valid_until": until} | typed)
    assert list(form_errors(response)) == [field]
    assert not Invitation.objects.exists()


def test_revoking_ends_the_link(address, as_admin, anonymous):
    submit(as_admin, url("invitation-revoke", Invitation.objects.get()))
    assert anonymous.get(address).status_code == 404


def test_revoking_ends_an_open_session_even_if_the_person_is_reactivated(lab, as_admin):
    auditor = invited(lab)
    client = signed_in(auditor)
    submit(as_admin, url("invitation-revoke", Invitation.objects.get()))
    assert client.get(url("portal-trace")).url.startswith("/sign-in/")
    Membership.objects.filter(person=auditor.person).update(active=True)
    assert "has been revoked" in words(client.get(url("portal-trace")))


def test_access_holds_only_within_its_days(lab):
    client = signed_in(invited(lab, valid_from=lab.today() + timedelta(days=2)))
    assert "Your invitation holds from" in words(client.get(url("statement-list")))
    statuses = []
    for days in (0, 2, 5, 6):
        with days_ago(-days):
            statuses.append(client.get(url("statement-list")).status_code)
    assert statuses == [403, 200, 200, 302]


def test_a_second_invitation_replaces_the_first(lab, address, as_admin):
    client = signed_in(invited(lab, shows_customers=True))
    assert client.get(url("import-list")).status_code == 200
    client.post(address)
    assert client.get(url("import-list")).status_code == 403
    submit(as_admin, url("invitation-revoke", Invitation.objects.get(every_procedure=True)))
    assert client.get(url("statement-list")).status_code == 200


@pytest.fixture
def twice(lab, procedure):
    """An auditor reads everything for five days, and has accepted one procedure for the third to the eighth."""
    auditor = invited(lab, shows_customers=True)
    accept_later(auditor, procedure)
    return auditor


def accept_later(auditor, procedure):
    lab = auditor.lab
    days = {"valid_from": lab.today() + timedelta(days=3), "valid_until": lab.today() + timedelta(days=8)}
    later, _ = invite(actor=system_actor(lab), name="Assessor", procedures=[procedure], **days)
    accept_invitation(invitation=later, person=auditor.person)


def reads(auditor, *days):
    """How much the auditor reads on each of these days from now."""
    found = []
    for each in days:
        with days_ago(-each):
            actor = person_actor(Membership.objects.get(person=auditor.person))
            found.append("nothing" if not actor.permissions else "all" if actor.reads_everything else "some")
    return found


def test_an_invitation_holds_until_the_next_one_begins(twice):
    assert reads(twice, 0, 2, 3, 8, 9) == ["all", "all", "some", "some", "nothing"]
    assert [each.status.tone for each in Invitation.objects.all()] == ["good", "good"]
    with days_ago(-3):
        assert Invitation.objects.get(every_procedure=True).is_replaced


@pytest.mark.parametrize(
    ("is_first", "day", "expected"),
    [
        (True, 0, ["nothing", "some", "some"]),
        (False, 0, ["all", "all", "nothing"]),
        (False, 3, ["nothing", "nothing", "nothing"]),
    ],
)
def test_revoking_one_of_two_invitations(lab, twice, is_first, day, expected):
    with days_ago(-day):
        revoke_invitation(actor=system_actor(lab), invitation=Invitation.objects.get(every_procedure=is_first))
    assert reads(twice, day, 4, 6) == expected


def test_a_later_invitation_does_not_bring_back_an_access_that_was_ended(lab, procedure):
    auditor = invited(lab, shows_customers=True)
    Membership.objects.filter(person=auditor.person).update(active=False)
    accept_later(auditor, procedure)
    assert reads(auditor, 0, 3) == ["nothing", "some"]


@pytest.mark.parametrize(("days_left", "expected"), [(30, ["all", "all", "some"]), (1, ["all", "nothing", "some"])])
def test_an_auditor_added_under_people_keeps_that_access_until_an_invitation_begins(
    auditor, procedure, days_left, expected
):
    Membership.objects.filter(person=auditor.person).update(valid_until=auditor.lab.today() + timedelta(days=days_left))
    accept_later(auditor, procedure)
    assert reads(auditor, 0, 2, 3, 9) == [*expected, "nothing"]


def test_a_job_stays_with_the_invitation_under_which_it_was_made(twice):
    add_finished(actor=twice, title="Dossier", result="Done")
    for days, count in ((0, 1), (3, 0)):
        with days_ago(-days):
            assert Job.objects.visible_to(person_actor(Membership.objects.get(person=twice.person))).count() == count


def test_what_an_auditor_opens_is_logged(lab, statement, as_admin, as_technician):
    for client in (signed_in(invited(lab)), as_technician):
        client.get(statement.get_absolute_url())
        client.get(url("statement-list"), {"export": "csv"})
    assert [(each.created_by, each.title) for each in Visit.objects.order_by("id")] == [
        ("Assessor", f"Statement {statement.pk} for sample 2026-0412"),
        ("Assessor", "statements.csv"),
    ]
    assert "statements.csv" in words(as_admin.get(url("visit-list")))


def test_an_auditor_without_an_invitation_reads_the_whole_lab(as_auditor):
    assert as_auditor.get(url("home")).url.startswith("/portal/")
    assert as_auditor.get(url("sample-list")).status_code == 200


def test_a_link_from_another_lab_stays_out_of_the_log(other_lab, address):
    assert signed_in(invited(other_lab)).get(address).status_code == 200
    assert not Visit.objects.exists()
