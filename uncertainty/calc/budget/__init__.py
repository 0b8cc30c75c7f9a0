"""Uncertainty budgets (GUM, JCGM 101). numpy is imported only once a simulation runs."""

from uncertainty.calc.budget.definition import MAX_INPUTS, Budget
from uncertainty.calc.budget.inputs import KINDS, MAX_READINGS, Input
from uncertainty.calc.budget.linear import Linear, Row, propagate
from uncertainty.calc.budget.model import model_names
from uncertainty.calc.budget.monte_carlo import MAX_SEED, MAX_TRIALS, MIN_TRIALS, TRIALS, is_long, simulate
from uncertainty.calc.budget.rule import INTERVALS, MODES, BudgetRule, budget_rule
from uncertainty.calc.budget.simulation import Histogram, Simulation

__all__ = [
    "INTERVALS",
    "KINDS",
    "MAX_INPUTS",
    "MAX_READINGS",
    "MAX_SEED",
    "MAX_TRIALS",
    "MIN_TRIALS",
    "MODES",
    "TRIALS",
    "Budget",
    "BudgetRule",
    "Histogram",
    "Input",
    "Linear",
    "Row",
    "Simulation",
    "budget_rule",
    "is_long",
    "model_names",
    "propagate",
    "simulate",
]
