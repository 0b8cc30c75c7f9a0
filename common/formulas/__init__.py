"""Formulas typed as a standard prints them. They are parsed into a tree, and never run as code."""

from common.formulas.formula import Formula, parse_formula

__all__ = ["Formula", "parse_formula"]
