"""A budget as it is typed and stored."""

import hashlib
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Self

from common.errors import Fault, Invalid
from common.formulas import Formula
from common.messages import Message
from uncertainty.calc.budget.correlations import Correlations, correlation_faults, factorise
from uncertainty.calc.budget.inputs import Input, read, within, written
from uncertainty.calc.budget.model import model_names, parse_model

MAX_INPUTS = 200


@dataclass(frozen=True, slots=True)
class Budget:
    """With neither `k` nor `coverage` (a probability, such as 0.95), k is 2."""

    model: str
    inputs: tuple[Input, ...]
    correlations: Correlations = ()
    k: Decimal | None = None
    coverage: Decimal | None = None

    def __post_init__(self) -> None:
        if not (self.formula.names and max(len(self.inputs), len(self.formula.names)) <= MAX_INPUTS):
            raise Invalid(Message("A model needs from 1 to %(most)s inputs.", most=MAX_INPUTS), field="model")
        if faults := list(self._faults()):
            raise Invalid.of(faults)
        factorise(self.correlations)

    @property
    def formula(self) -> Formula:
        return parse_model(self.model)

    @property
    def fingerprint(self) -> str:
        """Of all that a simulation depends on. Labels, order and k are no part of it."""
        inputs = sorted(
            (each.name, each.kind, float(each.estimate), float(each.u), float(each.freedom or 0))
            for each in self.inputs
        )
        pairs = sorted((*sorted((a, b)), float(r)) for a, b, r in self.correlations if r)
        return hashlib.sha256(ascii(("".join(self.formula.text.split()), inputs, pairs)).encode()).hexdigest()[:16]

    def _faults(self) -> Iterator[Fault]:
        names = Counter(each.name for each in self.inputs)
        if unknown := [name for name in model_names(self.model) if name not in names]:
            yield Fault(Message("The formula needs a value for %(names)s.", names=", ".join(unknown)), "model")
        for name in (name for name, count in names.items() if count > 1):
            yield Fault(Message("This field is given twice."), f"inputs.{name}.value")
        for each in self.inputs:
            yield from each.faults()
        for message in correlation_faults(self.correlations, names):
            yield Fault(message, "correlations")
        if self.k is not None and not within(self.k, 1, 100):
            yield Fault(Message("The coverage factor k must be between 1 and 100. It is usually 2."), "k")
        if self.coverage is not None and self.k is not None:
            yield Fault(Message("Give either k or a coverage probability, not both."), "coverage")
        elif self.coverage is not None and not within(self.coverage, Decimal("0.5"), Decimal("0.9999")):
            yield Fault(Message("The coverage probability must be between 0.5 and 0.9999."), "coverage")

    def to_json(self) -> dict[str, Any]:
        return {
            "model": self.model,
            "inputs": [each.to_json() for each in self.inputs],
            "correlations": [[a, b, str(r)] for a, b, r in self.correlations],
            "k": written(self.k),
            "coverage": written(self.coverage),
        }

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        return cls(
            data["model"],
            tuple(Input.from_json(each) for each in data["inputs"]),
            tuple((a, b, Decimal(r)) for a, b, r in data.get("correlations", ())),
            read(data.get("k")),
            read(data.get("coverage")),
        )
