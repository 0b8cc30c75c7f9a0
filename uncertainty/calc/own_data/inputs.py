"""What an estimate from the lab's own data rests on. Figures are in the result's unit; each u is a standard one."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Self

from uncertainty.calc.expansion import Component, check_expansion
from uncertainty.calc.own_data.storage import decimals
from uncertainty.calc.validity import Validity

SCALES = ("absolute", "relative", "both")
CORRECTIONS = ("none", "offset", "factor", "line")


@dataclass(frozen=True, slots=True)
class Spread:
    """An intermediate precision s, found from n results at a level."""

    s: Decimal
    level: Decimal
    n: int


@dataclass(frozen=True, slots=True)
class Reference:
    """The lab's `values` for a material whose `value` is known to within `u`."""

    values: tuple[Decimal, ...]
    value: Decimal
    u: Decimal


@dataclass(frozen=True, slots=True)
class RoundResult:
    """The lab's `value` in a proficiency test."""

    value: Decimal
    assigned: Decimal
    u_assigned: Decimal


@dataclass(frozen=True, slots=True)
class Spike:
    """The `values` of a sample that held `background` before an amount was `added`."""

    values: tuple[Decimal, ...]
    background: Decimal
    u_background: Decimal
    added: Decimal
    u_added: Decimal


@dataclass(frozen=True, slots=True)
class Frame:
    """What every estimate states, whatever its data."""

    unit: str
    k: Decimal
    validity: Validity
    extra: tuple[Component, ...] = ()
    includes_sampling: bool = False
    omitted: str = ""

    def __post_init__(self) -> None:
        check_expansion(self.k, self.extra)

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        return cls(
            data["unit"],
            Decimal(data["k"]),
            Validity.from_json(data["validity"]),
            tuple(Component(each["name"], Decimal(each["u"]), each["relative"]) for each in data["extra"]),
            data["includes_sampling"],
            data["omitted"],
        )


@dataclass(frozen=True, slots=True)
class Inputs:
    """All that a builder was given. `approach` is the builder's name without its `from_`."""

    approach: str
    scale: str
    correction: str = "none"
    spreads: tuple[Spread, ...] = ()
    rounds: tuple[RoundResult, ...] = ()
    references: tuple[Reference, ...] = ()
    spike: Spike | None = None
    absolute: Decimal = Decimal(0)
    relative: Decimal = Decimal(0)
    justification: str = ""

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        return cls(
            data["approach"],
            data["scale"],
            data["correction"],
            tuple(Spread(Decimal(each["s"]), Decimal(each["level"]), each["n"]) for each in data["spreads"]),
            tuple(RoundResult(**decimals(each)) for each in data["rounds"]),
            tuple(Reference(**decimals(each)) for each in data["references"]),
            Spike(**decimals(data["spike"])) if data["spike"] else None,
            Decimal(data["absolute"]),
            Decimal(data["relative"]),
            data["justification"],
        )
