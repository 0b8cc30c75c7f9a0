from decimal import Decimal

import pytest

from common.errors import Invalid
from interlab.calc.proficiency import judge_comparison, judge_proficiency, uncertainty_too_small
from methods.calc.precision import parse_limit

SULFUR = "0,1120x + 1,12"


def judged(value, assigned, **given):
    read = {name: parse_limit(text).at if name == "R" else Decimal(text) for name, text in given.items()}
    return judge_proficiency(value=Decimal(value), assigned=Decimal(assigned), **read)


def test_worked_figures():
    result = judged("8.9", "8.2", R=SULFUR, u_assigned="0.1", u="0.7")
    found = [result.lower, result.upper, result.z, result.z_prime, result.zeta, result.En]
    expected = [6.758633537, 9.641366463, 0.9518745131, 0.9431940974, 0.9899494937, 0.4949747468]
    assert list(map(float, found)) == pytest.approx(expected, rel=1e-9)
    assert str(result.verdict("g")) == "Passed: 8.9 g is within 6.76 to 9.64 g, and z = 0.95 lies between −2 and 2."
    assert [str(step.result) for step in result.working("g")[-4:]] == ["0.95", "0.94", "0.99", "0.49"]
    assert not result.warnings


@pytest.mark.parametrize(
    ("value", "given", "within", "rating", "passed"),
    [
        ("10.4", {"sigma_pt": "0.2"}, None, "satisfactory", False),
        ("9.60000000000000000000000000000001", {"sigma_pt": "0.2"}, None, "satisfactory", True),
        ("9.59999999999999999999999999999999", {"sigma_pt": "0.2"}, None, "questionable", False),
        ("10.6", {"sigma_pt": "0.2"}, None, "unsatisfactory", False),
        ("11.59", {"R": SULFUR}, False, "satisfactory", False),  # R/√2 = 1,584 and z = 1,97
        ("11.6", {"R": SULFUR, "sigma_pt": "1.5"}, False, "satisfactory", False),
        ("11", {"R": SULFUR, "sigma_pt": "0.4"}, True, "questionable", False),
        ("11", {"R": "sqrt(2)"}, True, "satisfactory", True),
        ("11", {"z": "2.0"}, None, "satisfactory", False),
        ("10", {"z": "0"}, None, "satisfactory", True),
    ],
)
def test_passing_and_rating_are_separate_and_exact(value, given, within, rating, passed):
    result = judged(value, "10.0", **given)
    assert (result.within, result.rating, result.passed) == (within, rating, passed)
    assert str(result.verdict("g")).startswith("Passed" if passed else "Failed")
    assert result.working("g")


def test_printed_figures_never_contradict_the_verdict():
    assert "z = -1.996 " in str(judged("8.004", "10", sigma_pt="1").verdict(""))
    assert "9.641 is within 6.7586 to 9.6414" in str(judged("9.641", "8.2", R=SULFUR).verdict(""))


@pytest.mark.parametrize(
    ("z", "given", "warns"),
    [
        ("1.4", {"sigma_pt": "0.7"}, False),
        ("0.4", {"sigma_pt": "0.7"}, True),
        ("1.0", {"sigma_pt": "0.7", "u_assigned": "0.7"}, False),  # z′
        ("2.0", {"sigma_pt": "0.51"}, True),  # close, but the verdict turns on it
        ("0.4", {"R": SULFUR}, False),
        ("-1.2", {"R": SULFUR}, True),
    ],
)
def test_a_printed_z_is_kept_and_checked(z, given, warns):
    result = judged("11", "10", z=z, **given)
    assert str(result.z) == z
    assert ("z_disagrees" in [notice.code for notice in result.warnings]) is warns


def test_zeta_needs_an_uncertainty():
    result = judged("11", "10", sigma_pt="1", u="0", u_assigned="0")
    assert (result.z_prime, result.zeta, result.En, result.warnings[0].code) == (1, None, None, "no_zeta")


@pytest.mark.parametrize(
    ("given", "field"),
    [({}, "sigma_pt"), ({"sigma_pt": "0"}, "sigma_pt"), ({"R": "x - 5"}, "R"), ({"z": "1", "u": "-1"}, "u")],
)
def test_refusals_name_their_field(given, field):
    with pytest.raises(Invalid) as refusal:
        judged("1", "1", **given)
    assert refusal.value.faults[0].field == field


@pytest.mark.parametrize(("other", "passed"), [("10.5", True), ("10.50001", False)])
def test_two_labs_agree_within_R_at_their_mean(other, passed):
    result = judge_comparison(value=Decimal("9.5"), other=Decimal(other), R=parse_limit("10 %").at)
    assert (result.passed, result.difference) == (passed, Decimal("9.5") - Decimal(other))
    assert str(result.verdict("g")).startswith("Passed" if passed else "Failed")
    assert result.working("g")[-1].result == 1


@pytest.mark.parametrize(
    ("zetas", "too_small"),
    [
        ("", False),
        ("5", False),
        ("2 -2 2", False),
        ("2.1 - - - - - -2.1", True),
        ("3 3 0 0 0", True),
        ("3 3 0 0 0 0", False),
    ],
)
def test_repeated_large_zetas_question_the_uncertainty(zetas, too_small):
    message = uncertainty_too_small([None if each == "-" else Decimal(each) for each in zetas.split()])
    assert (message is not None) is too_small
