import pytest

from labs.models import Instrument, Lab
from tests.support.clients import entries, form_errors, signed_in, submit, url, words
from tests.support.fixtures import founder_of


def test_an_admin_changes_only_their_lab(as_admin, other_lab):
    assert submit(as_admin, url("lab-settings"), k="3", language="en").status_code == 302
    assert set(Lab.objects.values_list("slug", "k", "language")) == {("fuels", 3, "en"), ("other", 2, "de")}


@pytest.mark.parametrize("k", ["0", "nan", "1e999"])
def test_a_senseless_k_is_refused(as_admin, k):
    assert set(form_errors(submit(as_admin, url("lab-settings"), k=k))) == {"k"}


def test_a_short_name_is_given_once(as_admin, other_lab):
    assert set(form_errors(submit(as_admin, url("lab-add"), name="Second", slug="other"))) == {"slug"}


def test_a_form_opened_in_one_lab_is_not_saved_in_the_next(lab):
    client = signed_in(founder_of(lab))
    opened = entries(client.get(url("instrument-add")))
    submit(client, url("lab-add"), name="Second", slug="second")
    assert "switched labs" in words(client.post(url("instrument-add"), opened | {"code": "W-1", "name": "Balance"}))
    assert not Instrument.objects.exists()
