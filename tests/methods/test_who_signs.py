"""Every page that signs, for everyone who may not."""

import pytest

from labs.models import Membership, Signature
from labs.services.setup import change_settings
from methods.services.authorisations import revoke_authorisation
from methods.services.procedures import record_change
from tests.support.clients import entries, form_errors, submit, url, words
from tests.support.evidence import WIDE, action_for, ago, check, event, proficiency, sign
from tests.support.fixtures import PASSWORD, authorise, founder_of, make_procedure, release


@pytest.fixture
def forms(ready_procedure, technician, signer, as_approver, admin):
    """Addresses, with what an authorised approver would send there."""
    procedure = ready_procedure
    failed = proficiency(technician, procedure, passes=False)
    addresses = [
        url("correctiveaction-continue", action := action_for(technician, failed)),
        url("correctiveaction-sign", action),
        url("proficiencytest-void", failed),
        url("verification-void", check(technician, procedure, WIDE)),
        url("instrumentevent-void", event(technician, procedure)),
        url("procedurechange-void", record_change(actor=technician, procedure=procedure, kind="other", note="x")),
        url("verification-sign", check(technician, procedure)),
        url("release-withdraw", procedure.releases.get()),
    ]
    typed = {"password": PASSWORD, "reason": "Reviewed"}
    return {address: entries(as_approver.get(address)) | typed for address in addresses}


def lapsed(colleague, procedure):
    authorise(colleague, valid_until=ago(2).date())


def not_yet_valid(colleague, procedure):
    authorise(colleague, valid_from=ago(-2).date())


def revoked(colleague, procedure):
    revoke_authorisation(actor=founder_of(colleague.lab), authorisation=authorise(colleague), reason="Left")


def for_another_procedure(colleague, procedure):
    authorise(colleague, make_procedure(colleague, procedure.method, procedure.instruments.get(), "Other"))


def test_an_authorised_approver_signs_on_each(forms, as_approver):
    for address in forms:
        before = Signature.objects.count()
        assert submit(as_approver, address, password=PASSWORD, reason="Reviewed").status_code == 302, address
        assert Signature.objects.count() == before + 1


def test_nobody_else_does(forms, as_technician, as_admin, as_colleague, as_outsider, api):
    for client, status in ((as_technician, 403), (as_admin, 403), (as_colleague, 400), (as_outsider, 404), (api, 302)):
        for address, sent in forms.items():
            assert client.post(address, sent).status_code == status, address
    assert Signature.objects.count() == 1


def test_not_without_the_password(forms, as_approver, settings):
    settings.AXES_FAILURE_LIMIT = len(forms) + 1
    for address, sent in forms.items():
        for password in ("", "wrong"):
            assert set(form_errors(as_approver.post(address, sent | {"password": password}))) == {"password"}
    # Each page has counted its wrong password, so one more locks them all.
    as_approver.post(address, sent | {"password": "wrong"})
    for address, sent in forms.items():
        assert "Too many failed attempts" in form_errors(as_approver.post(address, sent))["__all__"]
    assert Signature.objects.count() == 1


@pytest.mark.parametrize("authorisation", [lapsed, not_yet_valid, revoked, for_another_procedure])
def test_not_without_a_valid_authorisation(forms, procedure, colleague, as_colleague, authorisation):
    authorisation(colleague, procedure)
    for address, sent in forms.items():
        assert "authoris" in form_errors(as_colleague.post(address, sent))["__all__"], address
    assert Signature.objects.count() == 1


def test_nor_does_any_of_them_release(releasable, signer, as_approver, colleague, as_colleague, as_technician, admin):
    lapsed(colleague, releasable)
    address = url("procedure-release", releasable)
    sent = entries(as_approver.get(address)) | {"password": PASSWORD}
    assert "no authorisation" in form_errors(as_colleague.post(address, sent))["__all__"]
    assert as_technician.post(address, sent).status_code == 403
    change_settings(actor=admin, second_person=True)
    address = url("release-countersign", release(signer, releasable))
    assert "no authorisation" in form_errors(as_colleague.post(address, sent))["__all__"]
    assert as_technician.post(address, sent).status_code == 403
    assert Signature.objects.count() == 1


def test_an_authorisation_holds_on_its_last_day(procedure, colleague, lab):
    authorise(colleague, valid_until=lab.today())
    assert sign(colleague, check(colleague, procedure)).signature


def test_only_an_admin_grants_one(approver, as_approver, as_admin):
    member = Membership.objects.get(person=approver.person)
    typed = {"member": member.pk, "every_procedure": "on", "competence": "Trained"}
    assert as_approver.post(url("authorisation-add"), typed).status_code == 403
    assert submit(as_admin, url("authorisation-add"), **typed).status_code == 302


def test_a_revision_of_any_length_is_refused_as_stale(as_approver, signer, procedure):
    action = action_for(signer, proficiency(signer, procedure, passes=False))
    answer = submit(as_approver, url("correctiveaction-sign", action), password=PASSWORD, seen="9" * 5000)
    assert "This has changed since you opened it" in words(answer)
