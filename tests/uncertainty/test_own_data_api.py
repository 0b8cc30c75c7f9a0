import pytest

from tests.support.clients import problem

ROUNDS = [
    {"bias": bias, "s_R": 6 + index, "labs": 18 + 5 * index}
    for index, bias in enumerate([1.2, -2.0, 3.1, 0.4, -1.1, 2.2])
]
REFERENCE = {"bias": 1.2, "s": 1.8, "n": 12, "u": 1.1}


@pytest.fixture
def nordtest(api):
    return lambda **given: api.send("calc/nordtest/", {"u_Rw": "2,1"} | given)


def test_nordtest_from_rounds(nordtest):
    answer = nordtest(rounds=ROUNDS).json()
    expected = {"rms_bias": 1.882374387, "u_reference": 1.542011624, "u_bias": 2.433337868, "U": 6.428416035}
    assert {name: answer[name] for name in expected} == pytest.approx(expected)
    assert answer["warnings"] == []
    robust = nordtest(rounds=[{"bias": 0, "s_R": 8, "labs": 25}], robust=True).json()
    assert (robust["u_reference"], robust["u"], robust["warnings"][0]["code"]) == (2, 2.9, "too_few_rounds")


def test_nordtest_from_a_reference(nordtest):
    answer = nordtest(reference=REFERENCE).json()
    assert (answer["u_bias"], answer["U"]) == pytest.approx((1.708800749, 5.414794548))
    assert (answer["rms_bias"], answer["u_reference"]) == (None, 1.1)


def test_nordtest_refuses_bad_input(nordtest):
    for field, given in [
        ("rounds", {}),
        ("rounds", {"rounds": []}),
        ("rounds", {"rounds": ROUNDS, "reference": REFERENCE}),
        ("rounds", {"rounds": [ROUNDS[0] | {"s_R": -1}]}),
        ("rounds", {"rounds": [ROUNDS[0] | {"labs": 0}]}),
        ("rounds", {"rounds": [ROUNDS[0] | {"lab": 3}]}),
        ("robust", {"reference": REFERENCE, "robust": True}),
        ("reference", {"reference": REFERENCE | {"u": -1}}),
        ("u_Rw", {"reference": REFERENCE, "u_Rw": 0}),
        ("k", {"reference": REFERENCE, "k": 0}),
    ]:
        assert [name for name in problem(nordtest(**given)) if name.startswith(field)], given


def test_difference(api):
    given = {"first": "12,25 g", "second": 10, "s_V": 0.5, "unit": "g"}
    answer = api.send("calc/difference/", given).json()
    assert (answer["value"], answer["U"]) == pytest.approx((2.25, 1.414213562))
    assert (answer["significant"], answer["warnings"]) == (True, [])
    assert "second" in problem(api.send("calc/difference/", given | {"second": "<3"}))
