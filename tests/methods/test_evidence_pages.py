from decimal import Decimal

from labs.models import CorrectiveAction
from methods.services.actions import change_action
from tests.support.clients import entries, form_errors, preview, refused, submit, url, words
from tests.support.evidence import TIGHT, WIDE, action_for, check, material, proficiency, sign_off
from tests.support.fixtures import PASSWORD


def test_a_pasted_check_is_previewed_then_stored(procedure, as_technician, as_colleague, as_outsider):
    assert "1.103" in preview(as_technician, url("repeatability-add"), values="\n".join(TIGHT))
    assert not procedure.verifications.exists()
    submit(as_technician, url("repeatability-add"), values="\n".join(TIGHT))
    address = procedure.verifications.get().get_absolute_url()
    assert "passed, unsigned" in words(as_colleague.get(address))
    assert as_outsider.get(address).status_code == 404


def test_duplicates_are_pasted_in_two_columns(procedure, as_technician):
    submit(as_technician, url("repeatability-add"), values="10.1\t9.9\n20.2\t20.0\n" * 10, in_pairs="on")
    stored = procedure.verifications.get()
    assert (stored.n, stored.passed) == (20, True)


def test_the_labs_own_limit_cannot_loosen_r(procedure, technician):
    with refused("tolerance"):
        check(technician, procedure, WIDE, tolerance=Decimal(10))


def test_trueness_takes_a_material_of_this_lab_and_unit(procedure, technician, outsider, as_technician):
    def send(using):
        return submit(as_technician, url("trueness-add"), values="\n".join(TIGHT), reference_material=using.pk)

    for wrong in (material(outsider), material(technician, unit="%")):
        assert set(form_errors(send(wrong))) == {"reference_material"}
    assert send(material(technician)).status_code == 302


def test_replicates_are_judged_without_storing(as_technician):
    assert "10.2" in preview(as_technician, url("replicates"), r="1", values="10.0\n10.4")


def test_an_action_is_opened_from_its_failure_and_signed_when_complete(procedure, signer, as_technician, as_approver):
    failed = proficiency(signer, procedure, passes=False)
    submit(as_technician, url("correctiveaction-open", "interlab.proficiencytest", failed))
    address = url("correctiveaction-sign", action := CorrectiveAction.objects.get())
    assert "written down first" in words(submit(as_approver, address, password=PASSWORD))
    opened = entries(as_approver.get(address))
    submit(as_technician, url("correctiveaction-edit", action), cause="a", action="b", effect="c")
    assert "changed since you opened it" in words(as_approver.post(address, opened | {"password": PASSWORD}))
    assert submit(as_approver, address, password=PASSWORD).status_code == 302


def test_a_signed_action_is_not_edited(procedure, signer):
    action = sign_off(signer, action_for(signer, check(signer, procedure, WIDE)))
    with refused(match="signature rests"):
        change_action(actor=signer, record=action, cause="Something else")
