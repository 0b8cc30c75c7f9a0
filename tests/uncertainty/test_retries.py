import pytest

from labs.services.instruments import add_instrument
from tests.support.clients import ApiClient, at_once, entries, problem, url
from tests.support.fixtures import MEASURED, days_ago, make_api, make_method, make_procedure, make_ready
from uncertainty.models import Statement

pytestmark = pytest.mark.usefixtures("ready_procedure")


def test_a_retry_gets_the_first_answer(api):
    first = api.send("statements/", MEASURED, key="a")
    again = api.send("statements/", dict(reversed(MEASURED.items())), key="a")
    assert (again.status_code, again.content) == (201, first.content)
    assert Statement.objects.count() == 1


def test_the_key_is_refused_with_another_body(api):
    api.send("statements/", MEASURED, key="a")
    problem(api.send("statements/", MEASURED | {"value": "8,9"}, key="a"), 422, "idempotency_key_reused")
    assert Statement.objects.count() == 1


def test_a_refusal_does_not_use_the_key_up(api):
    problem(api.send("statements/", MEASURED | {"value": "nan"}, key="a"))
    assert api.send("statements/", MEASURED, key="a").status_code == 201


def test_a_key_has_a_sensible_length(api):
    for key in ("", "k" * 256):
        assert set(problem(api.send("statements/", MEASURED, key=key))) == {"Idempotency-Key"}


def test_each_lab_has_its_own_keys(api, outsider):
    with days_ago(365):
        instrument = add_instrument(actor=outsider, code="UVF-1", name="Theirs")
    make_ready(make_procedure(outsider, make_method(outsider, "EN 1", {"reproducibility": "2"}), instrument, "S-20846"))
    answers = [client.send("statements/", MEASURED, key="a").json() for client in (api, make_api(outsider.lab))]
    assert answers[0]["id"] != answers[1]["id"]


@pytest.mark.parametrize(("body", "rows"), [(MEASURED, 1), ([MEASURED] * 20, 20)], ids=["one", "batch"])
def test_simultaneous_retries_store_once(transactional_db, api, body, rows):
    responses = at_once(lambda _: ApiClient(api.secret).send("statements/", body, key="a"))
    assert {(each.status_code, each.content) for each in responses} == {(201, responses[0].content)}
    assert Statement.objects.count() == rows


def test_a_double_click_stores_once_but_a_new_form_again(as_technician):
    address, typed = url("statement-add"), {"value": "8.8", "sample": "1"}
    sent = entries(as_technician.get(address)) | typed
    assert as_technician.post(address, sent).url == as_technician.post(address, sent).url
    as_technician.post(address, entries(as_technician.get(address)) | typed)
    assert Statement.objects.count() == 2
