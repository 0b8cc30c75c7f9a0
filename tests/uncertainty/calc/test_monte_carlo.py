import json
import threading
import tracemalloc
from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest
from scipy import stats

from common.errors import Invalid
from uncertainty.calc.budget import Budget, Input, Simulation, is_long, propagate, simulate
from uncertainty.calc.budget.summary import BINS, count_in_bins, intervals, sorted_tails


def given(name, value, amount, kind="u", **more):
    numbers = {key: Decimal(str(x)) for key, x in {"value": value, "amount": amount, **more}.items()}
    return Input(name=name, kind=kind, **numbers)


def codes(simulation):
    return [notice.code for notice in simulation.warnings]


MASS = Budget(
    "(m + dm)*(1 + (ra - 1.2)*(1/rw - 1/rr)) - 100000",
    (
        given("m", 100000, 0.05),
        given("dm", 1.234, 0.02),
        given("ra", 1.2, 0.1, "rectangular"),
        given("rw", 8000, 1000, "rectangular"),
        given("rr", 8000, 50, "rectangular"),
    ),
)


@pytest.mark.parametrize("size", [1, 1000, 1001])
def test_bins_are_counted_as_numpy_counts_them(size):
    values, edges = np.random.default_rng(1).normal(size=size), np.linspace(-2, 2, BINS + 1)
    assert count_in_bins(values, edges).tolist() == np.histogram(values, edges)[0].tolist()


def test_the_mass_calibration_of_jcgm_101():
    simulation = simulate(MASS, seed=1)
    assert round(propagate(MASS).u, 4) == 0.0539
    assert (simulation.mean, simulation.u) == pytest.approx((1.2341, 0.0754), abs=0.0005)
    assert simulation.shortest == pytest.approx((1.0834, 1.3825), abs=0.005)
    assert (simulation.agrees, simulation.warnings) == (False, ())
    edges, densities = simulation.histogram
    assert np.diff(edges) @ densities == pytest.approx(0.999, abs=1e-4)
    assert Simulation.from_json(json.loads(json.dumps(simulation.to_json()), parse_float=pytest.fail)) == simulation


@pytest.mark.parametrize("correlated", [False, True])
@pytest.mark.parametrize(
    ("kind", "more", "law"),
    [
        ("certificate", {"parameter": 2}, stats.norm(5, 1)),
        ("u", {"dof": 6}, stats.t(6, 5, 2)),
        ("rectangular", {}, stats.uniform(3, 4)),
        ("triangular", {}, stats.triang(0.5, 3, 4)),
        ("arcsine", {}, stats.arcsine(3, 4)),
        ("trapezoidal", {"parameter": 0.5}, stats.trapezoid(0.25, 0.75, 3, 4)),
    ],
)
def test_each_input_has_its_distribution(kind, more, law, correlated):
    correlations = (("a", "x", Decimal("0.6")),) if correlated else ()
    budget = Budget("x + 0*a", (given("x", 5, 2, kind, **more), given("a", 0, 1)), correlations)
    simulation = simulate(budget, trials=100_000, seed=2)
    edges, densities = simulation.histogram
    assert simulation.u == pytest.approx(law.std(), rel=0.015)
    assert law.cdf(simulation.symmetric) == pytest.approx((0.025, 0.975), abs=0.002)
    assert np.cumsum(np.diff(edges) * densities) == pytest.approx(law.cdf(edges[1:]) - law.cdf(edges[0]), abs=0.006)


@pytest.mark.parametrize("r", ["1", "-1", "0.8"])
def test_correlated_normal_inputs_give_the_linear_result(r):
    budget = Budget("a - b", (given("a", 10, 1), given("b", 4, 1)), (("a", "b", Decimal(r)),))
    assert simulate(budget, trials=100_000, seed=3).u == pytest.approx(propagate(budget).u, rel=0.01)


def test_a_linear_model_of_normal_inputs_agrees():
    assert simulate(Budget("a + b", (given("a", 0, 1), given("b", 0, 1))), trials=200_000, seed=1).agrees


@pytest.mark.parametrize(("count", "digits"), [(100, 15), (1010, 15), (1030, 15), (70_001, 15), (70_001, 0)])
def test_the_tails_give_the_intervals_of_a_full_sort(count, digits):
    values = np.random.default_rng(count).exponential(size=count).round(digits)
    y, q = [None, *np.sort(values)], (95 * count + 50) // 100
    middle = (count - q + 1) // 2
    best = min(range(1, count - q + 1), key=lambda r: y[r + q] - y[r])
    assert intervals(*sorted_tails(values)) == ((y[middle], y[middle + q]), (y[best], y[best + q]))


def test_neither_threads_nor_the_order_of_inputs_change_a_figure(monkeypatch):
    budget = replace(MASS, correlations=(("m", "ra", Decimal("0.3")),))
    found = []
    for cores, inputs in ((1, MASS.inputs), (5, MASS.inputs[::-1])):
        monkeypatch.setattr("uncertainty.calc.budget.trials.cores", lambda cores=cores: cores)
        found.append(simulate(replace(budget, inputs=inputs), trials=100_001, seed=7))
    assert found[0] == found[1]
    assert simulate(budget, trials=100_001, seed=8).mean != found[0].mean


def test_undefined_trials_are_counted():
    simulation = simulate(Budget("sqrt(x)", (given("x", 1, 2, "rectangular"),)), trials=200_000, seed=1)
    assert simulation.undefined == pytest.approx(50_000, rel=0.02)
    assert (simulation.mean, simulation.symmetric[1]) == pytest.approx((2 / 3 * 3**0.5, 2.925**0.5), rel=0.005)
    assert codes(simulation) == ["undefined_trials"]
    with pytest.raises(Invalid, match="nearly all"):
        simulate(Budget("sqrt(1e-12 - x^2)", (given("x", 0, 1),)), trials=1000, seed=1)


@pytest.mark.parametrize(
    ("model", "x", "code"),
    [
        ("x", given("x", 0, 1, dof=2), "heavy_tails"),
        ("1/x", given("x", 1, 0.5), "heavy_tails"),
        ("x", given("x", "1e20", 1), "unresolved"),
    ],
)
def test_figures_that_cannot_be_trusted_come_with_a_warning(model, x, code):
    assert codes(simulate(Budget(model, (x,)), trials=200_000, seed=1)) == [code]


def test_exact_inputs_do_not_scatter():
    simulation = simulate(Budget("x/3", (given("x", 0.1, 0),)), trials=1000, seed=1)
    assert (simulation.u, simulation.agrees, simulation.histogram) == (0, True, ((), ()))


def test_progress_is_told_in_the_calling_thread_and_may_cancel():
    calls, threads = [], threading.active_count()
    simulate(MASS, trials=70_000, seed=1, progress=lambda *told: calls.append((*told, threading.get_ident())))
    assert calls[-1] == (70_000, 70_000, threading.get_ident())
    with pytest.raises(ZeroDivisionError):
        simulate(MASS, trials=10**7, seed=1, progress=lambda done, total: 1 / 0)
    assert threading.active_count() == threads


def test_many_inputs_on_many_cores_stay_within_their_memory(monkeypatch):
    monkeypatch.setattr("uncertainty.calc.budget.trials.cores", lambda: 64)
    inputs = tuple(given(f"x{n}", 1, 1, "rectangular") for n in range(200))
    budget = Budget("+".join(each.name for each in inputs), inputs)
    tracemalloc.start()
    try:
        simulate(budget, trials=150_000, seed=1)
        assert tracemalloc.get_traced_memory()[1] < 110e6
    finally:
        tracemalloc.stop()
    assert is_long(budget, 10**7)
    assert not is_long(MASS, 10**6)
