"""Control charts: their limits, the rules that signal, and the figures of a period."""

from methods.calc.control.comparison import Comparison, compare_periods
from methods.calc.control.judging import MEMORY, Judged, Run, in_units_of_s, is_implausible, judge
from methods.calc.control.limits import (
    Limits,
    limits_around,
    limits_from_baseline,
    range_limits,
    range_limits_from_baseline,
    typed_limits,
)
from methods.calc.control.rules import DEFAULT_EFFECTS, RANGE_RULES, RULES, rule_name, rule_text
from methods.calc.control.summary import Summary, summarise

__all__ = [
    "DEFAULT_EFFECTS",
    "MEMORY",
    "RANGE_RULES",
    "RULES",
    "Comparison",
    "Judged",
    "Limits",
    "Run",
    "Summary",
    "compare_periods",
    "in_units_of_s",
    "is_implausible",
    "judge",
    "limits_around",
    "limits_from_baseline",
    "range_limits",
    "range_limits_from_baseline",
    "rule_name",
    "rule_text",
    "summarise",
    "typed_limits",
]
