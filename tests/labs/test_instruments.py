import pytest

from common.errors import Forbidden
from labs.models import Instrument
from labs.selectors.codes import Codes
from labs.services.instruments import add_instrument, change_instrument
from methods.services.procedures import change_procedure
from tests.support.clients import form_errors, refused, submit, url, words


def test_an_approver_adds_one_and_a_colleague_sees_it(instrument, as_approver, as_technician):
    address = submit(as_approver, url("instrument-add"), code="W-1", name="Balance").url
    assert "Entered by Approver" in words(as_technician.get(address))


def test_a_technician_adds_none(technician, as_technician):
    assert "Add instrument" not in words(as_technician.get(url("instrument-list")))
    assert as_technician.get(url("instrument-add")).status_code == 403
    with pytest.raises(Forbidden):
        add_instrument(actor=technician, code="W-1", name="Balance")


def test_a_code_is_unique_within_the_lab_in_any_case(instrument, as_approver, as_outsider):
    assert set(form_errors(submit(as_approver, url("instrument-add"), code="uvf-1", name="Other"))) == {"code"}
    assert submit(as_outsider, url("instrument-add"), code="UVF-1", name="Other").status_code == 302


def test_codes_that_only_fold_alike_each_name_their_own_instrument(approver):
    sharp, double = (add_instrument(actor=approver, code=code, name="Gauge") for code in ("Maß-1", "MASS-1"))
    assert [Codes(approver).find(Instrument, code) for code in ("Maß-1", " MASS-1 ")] == [sharp, double]


def test_an_outsider_changes_none(instrument, outsider):
    with refused():
        change_instrument(actor=outsider, instrument=instrument, name="Mine")
    assert Instrument.objects.get().name == instrument.name


def test_a_filter_finds_a_code_with_an_umlaut_in_any_case(api, approver, procedure):
    change_procedure(actor=approver, procedure=procedure, code="Öl.1")
    found = {code: len(api.read("standing/", procedure=code).json()["results"]) for code in ("öL.1", "Öl-1", "Öl.")}
    assert found == {"öL.1": 1, "Öl-1": 0, "Öl.": 0}
