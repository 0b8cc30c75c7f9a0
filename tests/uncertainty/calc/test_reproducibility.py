import json
from decimal import Decimal

import pytest

from common.errors import Invalid, OutOfRange
from common.messages import Joined
from methods.calc.precision import Precision, parse_limit
from uncertainty.calc.evaluation import Result
from uncertainty.calc.reproducibility import Component, GivenUncertainty, Reproducibility

SULFUR = "0,1120x + 1,12"
X = Decimal("8.8")


def approach(R=SULFUR, r=None, unit="mg/kg", **more):
    return Reproducibility((Precision(R=parse_limit(R), r=r and parse_limit(r)),), unit, **more)


def lines(steps):
    return [Joined(" = ", s.symbol, s.formula, s.filled, s.result).text("de") for s in steps]


@pytest.mark.parametrize(
    ("chosen", "result", "u"),
    [
        (approach(), Result(X), 0.7596347135),
        (approach("6", "4"), Result(X, replicates=2), 1.909008871),
        (approach("6", "6"), Result(X, replicates=4), 1.082306298),
        (approach("6", "S"), Result(X), 2.164612596),
        (approach("2 + 1,5S"), Result(X, variables={"S": Decimal(2)}), 1.80384383),
        (approach(extra=(Component("sampling", Decimal("0.5")),)), Result(X), 0.9094200888),
        (GivenUncertainty(Decimal(3), "g", extra=(Component("", Decimal(8), relative=True),)), Result(Decimal(-50)), 5),
    ],
)
def test_standard_uncertainty(chosen, result, u):
    evaluation = chosen.evaluate(result)
    assert float(evaluation.u) == pytest.approx(u, rel=1e-9)
    assert evaluation.minus == evaluation.plus == evaluation.U
    assert float(evaluation.U) == pytest.approx(2 * u, rel=1e-9)
    assert float(evaluation.U_rel) == pytest.approx(200 * u / abs(float(result.value)), rel=1e-9)
    assert [step.symbol for step in chosen.working(result)][-3:] == ["u", "U", "U_rel"]


def test_the_working_for_sulfur():
    assert lines(approach().working(Result(X))) == [
        "R = 0,1120 · x + 1,12 = 0,1120 · 8,8 + 1,12 = 2,106",
        "u = R / (1,96 · √2) = 2,106 / 2,772 = 0,760",
        "U = k · u = 2 · 0,760 = 1,52",
        "U_rel = 100 · U / |x| = 100 · 1,52 / 8,8 = 17,3",
    ]


def test_the_working_for_a_mean_with_a_further_component():
    steps = approach("6", "4", extra=(Component("sampling", Decimal(1)),)).working(Result(X, replicates=2))
    assert "u = √(s_R² − s_r² · (1 − 1/n) + u_1²) = √(2,165² − 1,443² · (1 − 1/2) + 1²) = 2,16" in lines(steps)


def test_no_relative_uncertainty_at_zero_or_in_celsius():
    at_zero = approach().evaluate(Result(Decimal(0)))
    assert at_zero.U_rel is None
    assert [warning.code for warning in at_zero.warnings] == ["no_relative_uncertainty"]
    assert approach(unit="°C").evaluate(Result(X)).U_rel is None


@pytest.mark.parametrize(
    ("attempt", "field"),
    [
        (lambda: approach("1 - x").evaluate(Result(X)), "R"),
        (lambda: approach("4", "6").evaluate(Result(X)), "r"),
        (lambda: approach("4", "1 - x").evaluate(Result(X, replicates=2)), "r"),
        (lambda: approach().evaluate(Result(X, replicates=2)), "replicates"),
        (lambda: approach("6", "4").evaluate(Result(X, replicates=0)), "replicates"),
        (lambda: approach("2S").evaluate(Result(X)), "variables"),
        (lambda: approach("6", "S").evaluate(Result(X, replicates=2)), "variables"),
        (lambda: approach().evaluate(Result(X, variables={"x": X})), "variables"),
        (lambda: approach().evaluate(Result(X, "<")), "value"),
        (lambda: approach(k=Decimal(0)), "k"),
        (lambda: approach(extra=(Component("", Decimal(-1)),)), "extra"),
        (lambda: GivenUncertainty(Decimal(0), "g"), "u"),
        (lambda: GivenUncertainty(X, "g").evaluate(Result(X, replicates=2)), "replicates"),
        (lambda: GivenUncertainty(X, "g").evaluate(Result(X, variables={"S": X})), "variables"),
    ],
)
def test_a_fault_names_its_field(attempt, field):
    with pytest.raises(Invalid) as caught:
        attempt()
    assert caught.value.faults[0].field == field


def test_a_given_uncertainty_keeps_to_its_range():
    given = GivenUncertainty(Decimal(1), "g", low=Decimal(0), high=X)
    assert given.evaluate(Result(X)).U == 2
    with pytest.raises(OutOfRange, match=r"0 to 8\.8 g"):
        given.evaluate(Result(Decimal("-0.1")))


@pytest.mark.parametrize(
    ("k", "coverage"),
    [("1", "68"), ("1.645", "90"), ("2", "95"), ("2.5", "98.8"), ("2.58", "99"), ("3", "99.7"), ("4", "than 99.9")],
)
def test_the_note_gives_the_coverage_of_its_own_k(k, coverage):
    assert f" {coverage} %" in str(approach(k=Decimal(k)).evaluate(Result(X)).note)


def test_the_note_says_what_is_in_and_what_is_out():
    extra = (Component("Sampling", Decimal(3), relative=True),)
    chosen = approach("6", "4", extra=extra, includes_sampling=True, omitted="storage")
    note = str(chosen.evaluate(Result(X, replicates=2)).note)
    for part in ("mean of 2", "Sampling (u = 3 % of the result)", "Sampling is included.", "Left out: storage."):
        assert part in note
    assert "mean" not in str(chosen.evaluate(Result(X)).note)
    assert "Sampling is not included." in str(approach().evaluate(Result(X)).note)


def test_survives_json():
    extra = (Component("Sampling", Decimal("3.0"), relative=True),)
    original = approach("6", "4", k=Decimal("1.96"), extra=extra, includes_sampling=True, omitted="storage")
    assert Reproducibility.from_json(json.loads(json.dumps(original.to_json()))) == original
