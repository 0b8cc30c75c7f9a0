"""The approaches that an estimate can name. Nothing else needs to know which one it is."""

from collections.abc import Callable, Mapping
from typing import Any

from uncertainty.calc.budget import BudgetRule
from uncertainty.calc.evaluation import Rule
from uncertainty.calc.own_data import OwnData
from uncertainty.calc.reproducibility import Reproducibility

APPROACHES: dict[str, Callable[[Mapping[str, Any]], Rule]] = {
    "reproducibility": Reproducibility.from_json,
    "budget": BudgetRule.from_json,
    **dict.fromkeys(("nordtest", "references", "recovery", "horwitz", "literature"), OwnData.from_json),
}
