import pytest

from methods.models import Experiment
from tests.support.clients import problem
from tests.support.fixtures import make_api

BODY = {"procedure": "S-20846", "kind": "screening", "inputs": {"values": ["9,9", 10.1, 10, "10.2", "9.8"]}}


def test_it_is_entered_once_read_and_listed(procedure, api):
    entered = api.send("experiments/", BODY, key="a").json()
    assert api.send("experiments/", BODY, key="a").json() == entered
    assert api.read(f"experiments/{entered['id']}/").json() == entered
    assert entered["inputs"] == {"values": ["9.9", "10.1", "10", "10.2", "9.8"]}
    # s = √(0.1 / 4)
    assert entered["figures"] == pytest.approx({"mean": 10, "s": 0.158114}, abs=1e-6)
    assert (entered["passed"], entered["unit"], entered["matrix"]) == (True, "mg/kg", "Diesel")
    assert entered["finding"]
    assert isinstance(entered["warnings"], list)
    (listed,) = api.read("experiments/", kind="screening", procedure="s-20846").json()["results"]
    assert listed.items() <= entered.items()
    assert not api.read("experiments/", kind="blanks").json()["results"]


def test_tiny_numbers_survive_storing(procedure, api):
    inputs = {"values": ["0.00000001", "0.00000003", "0.00000002", "0.00000000", "0.00000002"]}
    entered = api.send("experiments/", BODY | {"inputs": inputs}).json()
    assert entered["figures"]["mean"] == pytest.approx(1.6e-8)


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"kind": "base"}, "kind"),
        ({"inputs": [1]}, "inputs"),
        ({"inputs": {}}, "values"),
        ({"inputs": {"values": [1]}}, "values"),
        ({"unit": "g/l"}, "unit"),
        ({"measured_on": "2099-01-01"}, "measured_on"),
        ({"passed": True}, "passed"),
    ],
)
def test_bad_input_names_its_field(procedure, api, change, field):
    assert set(problem(api.send("experiments/", BODY | change))) == {field}
    assert not Experiment.objects.exists()


def test_only_its_labs_writing_token_enters_and_voids(procedure, api, lab, other_lab):
    path = f"experiments/{api.send('experiments/', BODY).json()['id']}/void/"
    for client, statuses in ((make_api(lab, "read"), [403, 403]), (make_api(other_lab), [400, 404])):
        answers = (client.send("experiments/", BODY), client.send(path, {"reason": "Mistaken"}))
        assert [each.status_code for each in answers] == statuses
    assert api.send(path, {"reason": "Mistaken"}).json()["void_reason"] == "Mistaken"
