from decimal import Decimal

import pytest

from common.errors import Invalid
from methods.calc.precision import parse_limit
from methods.calc.trueness import certificate_uncertainty, judge_trueness

SULFUR = {"reference": "10", "u_reference": "0.15", "s_V": "0.4", "r": "0,0553x + 0,55", "R": "0,1120x + 1,12"}
FIGURES = ("bias", "u_bias", "recovery", "u_recovery", "u_trueness", "u_corrected", "u_uncorrected")


def judged(values, **given):
    given = {"reference": "10", "u_reference": "0"} | given
    read = {name: parse_limit(text).at if name in ("r", "R") else Decimal(text) for name, text in given.items()}
    return judge_trueness([Decimal(each) for each in values.split()], **read)


@pytest.mark.parametrize(
    ("values", "figures", "significant", "compatible"),
    [
        (
            "10.15 10.13 9.73 9.9 10.08 9.82 10.07 10.13",
            [0.00125, 0.160517439, 1.000125, 0.01605349606, 0.160522306, 0.4310056243, 0.431007437],
            False,
            True,
        ),
        (
            "11.11 10.95 11.28 11.37 11.2 10.85 11.32 10.95",
            [1.12875, 0.1650047348, 1.112875, 0.01805342204, 1.14074674, 0.4326968483, 1.208843714],
            True,
            True,
        ),
        (
            "8.06 7.48 8.07 7.79 7.43 7.71 7.82 7.88",
            [-2.22, 0.1717348455, 0.778, 0.01435679182, 2.226632627, 0.4353077729, 2.262276035],
            True,
            False,
        ),
    ],
)
def test_worked_figures(values, figures, significant, compatible):
    result = judged(values, **SULFUR)
    assert [float(getattr(result, name)) for name in FIGURES] == pytest.approx(figures, rel=1e-8)
    assert (result.significant, result.compatible, result.passed) == (significant, compatible, compatible)
    verdict = str(result.verdict("g"))
    assert (verdict.startswith("Passed"), "is significant" in verdict) == (compatible, significant)
    printed = {step.symbol: float(step.result) for step in result.working("g")}
    assert [printed[name] for name in ("Δ", "u_Δ", "Q", "u_Q", "u_true", "u_corr", "u")] == pytest.approx(figures, 1e-3)


def test_without_R_or_a_tolerance_nothing_is_judged():
    result = judged("77546 77651 77727", reference="78000")
    assert (result.passed, result.compatible, result.allowed_bias, result.u_corrected) == (None,) * 4
    assert str(result.verdict("N")).startswith("Not judged: the bias is -358.7 N")


@pytest.mark.parametrize(
    ("values", "given", "passed"),
    [
        ("10.3 10.5", {"tolerance": "0.4"}, True),
        ("10.3 10.50000000000000000000000000000001", {"tolerance": "0.4"}, False),
        ("10.9 11.1", {"r": "1.96", "R": "1.96"}, True),  # 2·√(s_r²/2) = 1
        ("10.9 11.10000000000000000000000000000001", {"r": "1.96", "R": "1.96"}, False),
    ],
)
def test_a_bias_on_the_limit_passes(values, given, passed):
    assert judged(values, **given).passed is passed


def test_a_bias_of_exactly_twice_its_uncertainty_is_not_significant():
    # s²/n = 2/3 and u_ref² = 1/3, neither of which a decimal can hold.
    u = certificate_uncertainty(half_width=Decimal(1))
    assert not judged("10 12 12 14", u_reference=u).significant
    assert judged("10 12 12 14", u_reference=u, reference="9.99999999999999999999999999999999").significant


def test_zero_and_negative_levels():
    blank = judged("-0.1 0.2", reference="0")
    assert (blank.recovery, blank.u_recovery, blank.warnings[0].code) == (None, None, "no_recovery")
    assert judged("-1 1").u_recovery == Decimal("0.1")
    cold = judged("-21 -19", reference="-20")
    assert cold.u_recovery == Decimal("0.05")
    assert "Q" not in [step.symbol for step in cold.working("°C")]


def test_R_decides_over_a_tolerance_and_doubts_are_told():
    result = judged("9 12", **SULFUR, tolerance="0.01")
    assert result.passed
    assert [notice.code for notice in result.warnings] == ["tolerance_unused", "too_few", "wider_than_s_V"]


@pytest.mark.parametrize(
    ("given", "field"),
    [
        ({"r": "1"}, "R"),
        ({"R": "1"}, "r"),
        ({"r": "2", "R": "1"}, "r"),
        ({"r": "1", "R": "5 - x"}, "R"),
        ({"u_reference": "-1"}, "u_reference"),
        ({"s_V": "0"}, "s_V"),
        ({"tolerance": "0"}, "tolerance"),
    ],
)
def test_refusals_name_their_field(given, field):
    with pytest.raises(Invalid) as refusal:
        judged("9 11", **given)
    assert refusal.value.faults[0].field == field


def test_a_certificate_gives_U_and_k_or_a_half_width():
    assert certificate_uncertainty(U=Decimal("0.3"), k=Decimal(2)) == Decimal("0.15")
    assert float(certificate_uncertainty(half_width=Decimal(3))) == pytest.approx(3**0.5)


@pytest.mark.parametrize("given", [{}, {"U": 1}, {"U": 1, "k": 0}, {"U": -1, "k": 2}, {"k": 2, "half_width": 1}])
def test_an_unclear_certificate_is_refused(given):
    with pytest.raises(Invalid):
        certificate_uncertainty(**{name: Decimal(value) for name, value in given.items()})
