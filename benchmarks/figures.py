"""What a benchmark reports."""

from dataclasses import dataclass
from importlib import import_module


@dataclass(frozen=True, slots=True)
class Figure:
    name: str
    value: float
    unit: str
    target: str
    met: bool


def measured(benchmark: str) -> list[Figure]:
    return import_module(f"benchmarks.{benchmark}").measure()
