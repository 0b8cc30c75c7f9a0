"""Uncertainty from the lab's own data. docs/own-data.md gives the formulas."""

from uncertainty.calc.own_data.builders import (
    from_horwitz,
    from_literature,
    from_recovery,
    from_reference_nordtest,
    from_references,
    from_rounds,
    redone,
)
from uncertainty.calc.own_data.estimate import OwnData
from uncertainty.calc.own_data.horwitz import is_mass_fraction
from uncertainty.calc.own_data.inputs import CORRECTIONS, SCALES, Frame, Reference, RoundResult, Spike, Spread

__all__ = [
    "CORRECTIONS",
    "SCALES",
    "Frame",
    "OwnData",
    "Reference",
    "RoundResult",
    "Spike",
    "Spread",
    "from_horwitz",
    "from_literature",
    "from_recovery",
    "from_reference_nordtest",
    "from_references",
    "from_rounds",
    "is_mass_fraction",
    "redone",
]
