from decimal import Decimal

import pytest

from methods.models import Measurand, Method
from methods.services.methods import add_edition, add_measurand, change_measurand, change_method, remove_measurand
from tests.support.clients import form_errors, refused, submit, url, words

TYPED = {"designation": "EN 1426", "edition": "2015", "name": "Penetration", "unit": "0,1 mm", "resolution": "1"}


def test_adding_one_leads_on_to_r_and_R(as_approver):
    response = submit(as_approver, url("method-add"), **TYPED)
    assert response.url == url("measurand-add-precision", Measurand.objects.get(method__designation="EN 1426"))


def test_a_technician_only_reads(method, as_technician):
    page = words(as_technician.get(method.get_absolute_url()))
    assert "3 to 60 mg/kg" in page
    assert "Edit" not in page
    assert as_technician.post(url("method-add"), TYPED).status_code == 403


@pytest.mark.parametrize("resolution", ["0", "-1", "0.3", "nan"])
def test_a_bad_resolution_leaves_no_half_method(as_approver, resolution):
    response = submit(as_approver, url("method-add"), **TYPED | {"resolution": resolution})
    assert set(form_errors(response)) == {"resolution"}
    assert not Method.objects.exists()


@pytest.mark.parametrize(("copy", "count"), [(False, 0), (True, 1)])
def test_a_new_edition_copies_precision_only_on_request(colleague, method, measurand, copy, count):
    newer = add_edition(actor=colleague, method=method, edition="2019-12", copy_precision=copy)
    twin = newer.measurands.get()
    assert (twin.name, twin.unit, twin.resolution) == ("Schwefelgehalt", "mg/kg", Decimal("0.1"))
    assert (len(twin.precision()), len(measurand.precision())) == (count, 1)
    with refused(match="already a newer edition"):
        add_edition(actor=colleague, method=method, edition="2024")


def test_an_edition_is_there_once(as_approver, method):
    assert set(form_errors(submit(as_approver, url("method-add-edition", method), edition="2012-01"))) == {"edition"}


def test_edition_and_unit_are_fixed_once_in_use(approver, procedure, method, measurand):
    with refused("edition"):
        change_method(actor=approver, method=method, edition="2019")
    with refused("unit"):
        change_measurand(actor=approver, measurand=measurand, unit="%")


def test_a_measurand_is_named_once(approver, method):
    with refused("name"):
        add_measurand(actor=approver, method=method, name="schwefelgehalt")


def test_only_an_unused_measurand_is_removed(approver, method, measurand):
    remove_measurand(actor=approver, measurand=add_measurand(actor=approver, method=method, name="Stickstoff"))
    with refused(match="cannot be removed"):
        remove_measurand(actor=approver, measurand=measurand)
    assert list(method.measurands.all()) == [measurand]


def test_an_outsider_adds_nothing_to_it(outsider, method):
    with refused("method"):
        add_measurand(actor=outsider, method=method, name="Mine")


def test_the_api_gives_it_with_its_precision(api, method):
    (measurand,) = api.read(f"methods/{method.pk}/").json()["measurands"]
    (precision,) = measurand["precision_statements"]
    assert (measurand["resolution"], precision["R"], precision["high"]) == ("0.1", "0,1120x + 1,12", "60")
