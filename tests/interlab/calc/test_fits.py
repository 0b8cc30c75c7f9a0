from decimal import Decimal

import numpy as np
import pytest

from interlab.calc.fits import fit_precision
from methods.calc.precision import F, parse_limit

SCATTERED = [(4, 0.09), (8, 0.18), (14, 0.13), (16, 0.34), (20, 0.39)]


def fits(points):
    return {fit.kind: fit for fit in fit_precision(points)}


def test_two_levels_give_only_the_mean():
    (fit,) = fit_precision([(1, 1), (2, 3)])
    assert (fit.kind, fit.s_at(9), fit.worst_misfit, fit.limit_formula) == ("mean", 2, 50, "5.544")


@pytest.mark.parametrize(
    ("kind", "s", "formula"),
    [
        ("proportional", lambda m: 0.1 * m, "0.2772x"),
        ("linear", lambda m: 0.1 * m - 0.05, "0.2772x - 0.1386"),
        ("power", lambda m: 2 * m**-0.75, "5.544x^-0.7500"),
    ],
)
def test_an_exact_relationship_is_found(kind, s, formula):
    fit = fits([(m, s(m)) for m in (1, 5, 20, 90)])[kind]
    assert (fit.limit_formula, fit.worst_misfit) == (formula, pytest.approx(0, abs=1e-6))


def test_scattered_points_against_numpy():
    found, (m, s) = fits(SCATTERED), np.array(SCATTERED).T
    assert found["proportional"].b == pytest.approx(np.mean(s / m))
    line, power = found["linear"], found["power"]
    assert (line.b, line.a) == pytest.approx(np.polyfit(m, s, 1, w=1 / line.s_at(m)))
    assert (power.d, np.log10(power.b)) == pytest.approx(np.polyfit(np.log10(m), np.log10(s), 1))


@pytest.mark.parametrize(
    ("points", "kinds"),
    [
        (SCATTERED, "mean proportional linear power"),
        ([(-20, 4), (0, 3), (5, 2.8)], "mean linear"),
        ([(-20, 4), (-10, 3), (-5, 2.8)], "mean proportional linear"),
        ([(1, 0), (2, 1), (3, 2)], "mean proportional"),
        ([(5, 1), (5, 2), (5, 3)], "mean"),
        ([(1000000.1, 0.1), (1000000.2, 0.2), (1000000.4, 0.3)], "mean proportional linear"),
        ([(1e-30, 1e-32), (2e-30, 3e-32), (4e-30, 4e-32)], "mean proportional linear power"),
    ],
)
def test_only_defined_fits_are_given_and_their_formulas_read_back(points, kinds):
    found = fits(points)
    assert list(found) == kinds.split()
    for fit in found.values():
        for m, _ in points:
            limit = parse_limit(fit.limit_formula).at(Decimal(str(m)))
            assert float(limit / F) / fit.s_at(m) == pytest.approx(1, rel=0.01)


def test_no_scatter_at_any_level():
    assert [(fit.kind, fit.worst_misfit) for fit in fit_precision([(1, 0), (2, 0), (3, 0)])] == [("mean", 0)]
