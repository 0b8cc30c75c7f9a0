"""The approaches that an estimate can name. Nothing else needs to know which one it is."""

from collections.abc import Callable, Mapping
from typing import Any

from uncertainty.calc.evaluation import Approach
from uncertainty.calc.reproducibility import Reproducibility

APPROACHES: dict[str, Callable[[Mapping[str, Any]], Approach]] = {
    "reproducibility": Reproducibility.from_json,
}
