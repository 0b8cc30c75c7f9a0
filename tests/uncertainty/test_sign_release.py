import pytest

from common.dates import Moment
from common.errors import Forbidden, Invalid, Refusal, Stale
from common.hashing import digest
from labs.actors import system_actor, token_actor
from labs.models import Signature, Token
from labs.services.attachments import attach, remove_attachment
from labs.services.materials import change_material
from labs.services.setup import change_settings
from methods.services.procedures import change_procedure
from methods.services.signing import void
from tests.support.clients import at_once, entries, form_errors, problem, refused, submit, url, words
from tests.support.evidence import ago, check, event, is_issued, proficiency, sign, standing, trueness
from tests.support.fixtures import PASSWORD, authorise, days_ago, issue, release
from uncertainty.models import Release
from uncertainty.selectors.checklist import Checklist
from uncertainty.selectors.snapshot import take_snapshot
from uncertainty.services.releases import countersign_release, sign_release, withdraw_release


def shown(procedure):
    return digest(take_snapshot(Checklist(procedure)))


def test_it_records_who_when_and_what_it_means(releasable, signer):
    signed = release(signer, releasable)
    signature = signed.signature
    assert (signature.person, signature.meaning, signature.content_hash) == (signer.person, "release", signed.hash)
    assert (signed.valid_from, signed.hash) == (signature.created_at, digest(Release.objects.get().snapshot))
    assert releasable.verifications.get().signature == signature


def test_the_page_asks_for_the_password(releasable, signer, as_approver):
    response = submit(as_approver, url("procedure-release", releasable), password="wrong")
    assert set(form_errors(response)) == {"password"}
    assert not Signature.objects.exists()


def test_neither_token_nor_system_nor_outsider_signs(releasable, api, lab, outsider):
    for actor in (token_actor(Token.objects.get()), system_actor(lab)):
        with pytest.raises(Forbidden):
            release(actor, releasable)
    authorise(outsider)
    with refused():
        release(outsider, releasable)
    for path in ("releases/", "signatures/", "authorisations/"):
        assert api.send(path, {"procedure": "S-20846", "password": PASSWORD}).status_code == 405


@pytest.mark.parametrize(
    "meanwhile",
    [
        check,
        proficiency,
        lambda actor, procedure: event(actor, procedure, at=ago(380)),
        lambda actor, procedure: attach(actor=actor, record=procedure.verifications.get(), name="a.txt", content=b"a"),
        lambda actor, procedure: change_procedure(actor=actor, procedure=procedure, instruction_version="2"),
    ],
)
def test_evidence_changed_meanwhile_is_not_signed(releasable, signer, colleague, meanwhile):
    seen = shown(releasable)
    meanwhile(colleague, releasable)
    with pytest.raises(Stale):
        sign_release(actor=signer, procedure=releasable, password=PASSWORD, seen=seen)
    assert not Signature.objects.exists()


def test_the_page_says_that_the_evidence_changed(releasable, signer, as_approver, technician):
    address = url("procedure-release", releasable)
    opened = entries(as_approver.get(address))
    check(technician, releasable)
    assert "has changed since it was shown" in words(as_approver.post(address, opened | {"password": PASSWORD}))
    assert not Release.objects.exists()


def test_signing_and_voiding_at_once_never_both_succeed(transactional_db, releasable, signer, technician):
    seen, evidence = shown(releasable), releasable.verifications.get()

    def act(number):
        try:
            if number:
                return void(actor=technician, record=evidence, reason="Wrong sample")
            return sign_release(actor=signer, procedure=releasable, password=PASSWORD, seen=seen)
        except Refusal:
            return None

    signed, voided = at_once(act, 2)
    assert bool(signed) != bool(voided)
    assert standing(releasable) == ("released" if signed else "not_released not_released")


def test_evidence_inside_a_release_is_neither_edited_nor_deleted(releasable, signer, technician, api):
    void(actor=technician, record=releasable.proficiencytests.get(), reason="Another lab's result")
    passed = trueness(technician, releasable)
    file = attach(actor=technician, record=passed.reference_material, name="certificate.txt", content=b"10")
    release(signer, releasable)
    with refused(match="signature rests"):
        remove_attachment(actor=signer, attachment=file, reason="Tidying up")
    with refused(match="signature rests"):
        change_material(actor=signer, material=passed.reference_material, lot="L-8")
    problem(api.send(f"verifications/{passed.pk}/void/", {"reason": "Tidying up"}), 403, "forbidden")
    for method in (api.put, api.patch, api.delete):
        assert method(f"/api/v1/verifications/{passed.pk}/").status_code == 405


def test_a_new_release_supersedes_and_each_result_keeps_its_own(ready_procedure, signer):
    first, second = ready_procedure.releases.get(), release(signer, ready_procedure)
    assert issue(signer, ready_procedure, measured_at=Moment(ago(1), date_only=False)).release == first
    assert issue(signer, ready_procedure).release == second
    assert (second.number, str(Release.objects.get(number=1).status)) == (2, "superseded")


def test_a_withdrawal_brings_no_earlier_release_back(ready_procedure, signer, as_approver):
    with days_ago(5):
        second = release(signer, ready_procedure)
    address = url("release-withdraw", second)
    assert set(form_errors(submit(as_approver, address, password=PASSWORD))) == {"reason"}
    assert submit(as_approver, address, password=PASSWORD, reason="No longer offered").status_code == 302
    assert standing(ready_procedure) == "not_released withdrawn"
    assert (is_issued(signer, ready_procedure, ago(1)), is_issued(signer, ready_procedure)) == (True, False)


@pytest.fixture
def pending(releasable, signer, colleague, admin):
    change_settings(actor=admin, second_person=True)
    authorise(colleague)
    return release(signer, releasable)


def test_a_second_person_brings_it_into_force(pending, signer, colleague, as_colleague):
    assert "Add the second signature" in words(as_colleague.get(pending.get_absolute_url()))
    assert as_colleague.get(url("release-countersign", pending)).status_code == 200
    with pytest.raises(Forbidden):
        countersign_release(actor=signer, release=pending, password=PASSWORD)
    assert not is_issued(signer, pending.procedure)
    signed = countersign_release(actor=colleague, release=pending, password=PASSWORD)
    assert is_issued(signer, pending.procedure)
    assert not is_issued(signer, pending.procedure, signed.signature.created_at)


def test_the_second_person_signs_what_the_first_saw(pending, colleague):
    check(colleague, pending.procedure)
    with pytest.raises(Stale):
        countersign_release(actor=colleague, release=pending, password=PASSWORD)


def test_a_withdrawn_one_takes_no_second_signature(pending, signer, colleague):
    withdraw_release(actor=signer, release=pending, password=PASSWORD, reason="Too early")
    with pytest.raises(Invalid):
        countersign_release(actor=colleague, release=pending, password=PASSWORD)


def test_with_a_second_person_nobody_signs_their_own_check(pending, signer, colleague):
    own = check(signer, pending.procedure)
    with pytest.raises(Forbidden):
        sign(signer, own)
    assert sign(colleague, own).signature
