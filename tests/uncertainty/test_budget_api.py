from decimal import Decimal

import pytest

from uncertainty.budget_charts import cause_chart, histogram_chart, shares_chart
from uncertainty.calc.budget import Budget, Input, propagate, simulate

PLAIN = {"model": "a", "inputs": {"a": {"value": 1, "u": 0.1}}}


@pytest.fixture
def calc(calculating):
    def post(body, status=200):
        response = calculating.post("/api/v1/calc/budget/", body, content_type="application/json")
        assert response.status_code == status, response.content
        return response.json()

    return post


def test_every_kind_of_input(calc):
    inputs = {
        "a": {"readings": [10.1, "10,4", 9.8, 10.2]},
        "b": {"value": 2, "U": 0.02, "k": 2, "dof": None},
        "c": {"value": 4, "half_width": 0.05, "distribution": "rectangular"},
        "d": {"value": 9, "half_width": 0.3, "distribution": "triangular"},
        "g": {"value": 2, "half_width": 0.02, "distribution": "arcsine"},
        "h": {"value": 0, "half_width": 0.1, "distribution": "trapezoidal", "beta": 0.5},
    }
    answer = calc({"model": "a*b/c + sqrt(d) - ln(g) + h", "inputs": inputs, "coverage": 0.95})
    figures = [answer[name] for name in ("value", "u", "dof", "k", "U", "worst_case")]
    assert figures == pytest.approx([7.369352819, 0.09182489599, 13.97793336, 2.160368656, 0.1983756272, 0.1974749755])
    assert (answer["inputs"]["c"]["sensitivity"], answer["monte_carlo"], answer["warnings"]) == (-1.265625, None, [])


def test_a_drawn_seed_repeats_the_run(calc):
    answer = calc(PLAIN | {"monte_carlo": {"trials": 1000}})
    assert calc(PLAIN | {"monte_carlo": {"trials": 1000, "seed": answer["monte_carlo"]["seed"]}}) == answer
    assert [warning["code"] for warning in answer["warnings"]] == ["few_trials"]


@pytest.mark.parametrize(
    ("a", "field"),
    [
        ({"value": 1}, "u"),
        ({"u": 1}, "value"),
        ({"value": 1, "u": -1}, "u"),
        ({"value": 1, "u": 1, "U": 2}, "U"),
        ({"value": 1, "u": 1, "k": 2}, "k"),
        ({"value": 1, "u": 1, "distribution": "arcsine"}, "distribution"),
        ({"value": 1, "U": 1}, "k"),
        ({"value": 1, "half_width": 1}, "distribution"),
        ({"value": 1, "distribution": "arcsine"}, "half_width"),
        ({"value": 1, "half_width": 1, "distribution": "arcsine", "beta": 0}, "beta"),
        ({"value": 1, "half_width": 1, "distribution": "trapezoidal"}, "beta"),
        ({"value": 1, "readings": [1, 2]}, "value"),
        ({"readings": []}, "readings"),
        ({"value": 1, "u": 1, "df": 3}, "df"),
    ],
)
def test_a_bad_input_is_refused_by_name(calc, a, field):
    errors = calc({"model": "a", "inputs": {"a": a}}, 400)["errors"]
    assert [error["field"] for error in errors] == [f"inputs.a.{field}"]


@pytest.mark.parametrize(
    ("more", "field"),
    [
        ({"k": 2, "coverage": 0.95}, "coverage"),
        ({"model": "a + b"}, "model"),
        ({"inputs": {"a b": {"value": 1, "u": 1}}}, "inputs"),
        ({"correlations": [["a", 0.5]]}, "correlations[0]"),
        ({"correlations": [["a", "z", 0.5]]}, "correlations"),
        ({"monte_carlo": {"trials": 10**7 + 1}}, "monte_carlo.trials"),
        ({"monte_carlo": {"sead": 1}}, "monte_carlo.sead"),
    ],
)
def test_a_bad_request_is_refused_by_name(calc, more, field):
    assert [error["field"] for error in calc(PLAIN | more, 400)["errors"]] == [field]


@pytest.mark.parametrize(("count", "u", "groups"), [(1, 0, 0), (200, 1, 0), (200, 1, 9)])
def test_the_charts_draw_any_budget(count, u, groups):
    inputs = tuple(
        Input(name=f"x{n}", kind="u", value=Decimal(1), amount=Decimal(u), group=f"${n % groups}" if groups else "")
        for n in range(count)
    )
    budget = Budget("+".join(each.name for each in inputs), inputs)
    linear, simulation = propagate(budget), simulate(budget, trials=1000, seed=1)
    charts = (
        shares_chart(linear),
        cause_chart(linear, name=""),
        histogram_chart(simulation, linear, unit="", name="y"),
    )
    assert all(b"<svg" in chart.svg and len(chart.svg) < 100_000 for chart in charts)
