from decimal import Decimal

import pytest

from labs.services.instruments import add_instrument
from methods.models import Procedure
from methods.services.methods import add_edition
from methods.services.procedures import add_procedure, add_scope, change_procedure
from tests.support.clients import form_errors, refused, submit, url
from tests.support.fixtures import make_method


def test_adding_one_proposes_the_methods_range_as_its_scope(as_approver, method, instrument, api):
    typed = {"code": "S-1", "title": "Sulfur", "method": method.pk, "instruments": [instrument.pk]}
    submit(as_approver, submit(as_approver, url("procedure-add"), **typed).url, matrix="Diesel")
    (read,) = api.read("procedures/", code="S-1").json()["results"]
    assert read["instruments"] == ["UVF-1"]
    assert read["scope"] == [
        {"measurand": "Schwefelgehalt", "matrix": "Diesel", "low": "3", "high": "60", "unit": "mg/kg"}
    ]


def test_it_takes_nothing_from_another_lab(approver, as_approver, outsider, method):
    theirs = add_instrument(actor=outsider, code="X-1", name="Theirs")
    typed = {"code": "S-1", "title": "Sulfur", "method": make_method(outsider, "EN 1").pk, "instruments": [theirs.pk]}
    assert set(form_errors(submit(as_approver, url("procedure-add"), **typed))) == {"method", "instruments"}
    with refused("instruments"):
        add_procedure(actor=approver, code="S-1", title="Sulfur", method=method, instruments=[theirs])
    assert not Procedure.objects.exists()


@pytest.mark.parametrize(("low", "high", "field"), [("50", "70", "low"), ("70", "70", "high")])
def test_a_scope_neither_overlaps_nor_is_empty(as_approver, procedure, low, high, field):
    response = submit(as_approver, url("procedure-add-scope", procedure), matrix="DIESEL", low=low, high=high)
    assert set(form_errors(response)) == {field}
    assert procedure.scope.count() == 1


def test_a_scope_holds_only_the_methods_measurands(approver, procedure):
    foreign = make_method(approver, "EN 1").measurands.get()
    with refused("measurand"):
        add_scope(actor=approver, procedure=procedure, measurand=foreign, matrix="A", low=Decimal(1), high=Decimal(2))


def test_the_scope_follows_to_a_new_edition(colleague, procedure, method):
    newer = add_edition(actor=colleague, method=method, edition="2019-12")
    assert change_procedure(actor=colleague, procedure=procedure, method=newer).measurands() == [newer.measurands.get()]
    with refused("method"):
        change_procedure(actor=colleague, procedure=procedure, method=make_method(colleague, "EN 1", unit="%"))


def test_only_an_approver_removes_from_the_scope(procedure, as_technician, as_outsider, as_colleague):
    address = url("scopeentry-remove", procedure.scope.get())
    assert [client.post(address).status_code for client in (as_technician, as_outsider, as_colleague)] == [
        403,
        404,
        302,
    ]
    assert not procedure.scope.exists()
