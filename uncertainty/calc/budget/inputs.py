"""An input quantity, and its standard uncertainty (GUM 4.2, 4.3)."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal, localcontext
from functools import cached_property
from typing import Any, Self

from common.errors import Fault
from common.formulas.arithmetic import WORKING
from common.messages import Message

KINDS = ("u", "certificate", "rectangular", "triangular", "arcsine", "trapezoidal", "readings")
MAX_READINGS = 10_000
# a²/u²: GUM 4.3.7 and 4.3.9, JCGM 101 6.4.6.
DIVISORS = {"u": 1, "rectangular": 3, "triangular": 6, "arcsine": 2}

_NUMBERS = ("value", "amount", "parameter", "dof")
_LABELS = ("unit", "source", "group")


@dataclass(frozen=True, kw_only=True)
class Input:
    """`amount` is u, U or the half-width, and `parameter` k or β. What its kind has no use for is ignored.

    The budget checks its inputs, so that the faults of all are told at once.
    """

    name: str
    kind: str
    value: Decimal | None = None
    amount: Decimal | None = None
    parameter: Decimal | None = None
    dof: Decimal | None = None
    readings: tuple[Decimal, ...] = ()
    unit: str = ""
    source: str = ""
    group: str = ""

    @cached_property
    def estimate(self) -> Decimal:
        if self.kind != "readings":
            return self.value or Decimal(0)
        with localcontext(WORKING):
            return sum(self.readings, Decimal(0)) / len(self.readings)

    @cached_property
    def u(self) -> Decimal:
        a, parameter = self.amount or Decimal(0), self.parameter or Decimal(0)
        with localcontext(WORKING):
            if self.kind == "readings":  # s/√n, GUM 4.2.3
                n = len(self.readings)
                return (sum(((x - self.estimate) ** 2 for x in self.readings), Decimal(0)) / (n * (n - 1))).sqrt()
            if self.kind == "certificate":  # GUM 4.3.3
                return a / parameter
            if self.kind == "trapezoidal":  # GUM 4.3.9
                return a * ((1 + parameter**2) / 6).sqrt()
            return a / Decimal(DIVISORS[self.kind]).sqrt()

    @property
    def freedom(self) -> Decimal | None:
        """The degrees of freedom; None if they are infinite."""
        return Decimal(len(self.readings) - 1) if self.kind == "readings" else self.dof

    @property
    def is_bell_shaped(self) -> bool:
        return self.kind in ("u", "certificate", "readings")

    def faults(self) -> Iterator[Fault]:
        for part, message in self._faults():
            yield Fault(message, f"inputs.{self.name}.{part}")

    def _faults(self) -> Iterator[tuple[str, Message]]:
        if self.kind not in KINDS:
            yield "kind", one_of(KINDS)
            return
        if self.kind == "readings":
            if not (2 <= len(self.readings) <= MAX_READINGS and all(x.is_finite() for x in self.readings)):
                yield "readings", Message("Enter from 2 to %(most)s readings.", most=MAX_READINGS)
            return
        if self.value is None or not self.value.is_finite():
            yield "value", Message("Enter a number.")
        if self.amount is None or not self.amount.is_finite():
            yield "amount", Message("Enter a number.")
        elif self.amount < 0:
            yield "amount", Message("An uncertainty or a half-width cannot be negative.")
        if self.kind == "certificate" and not within(self.parameter, 1, 100):
            yield "parameter", Message("The coverage factor k must be between 1 and 100. It is usually 2.")
        if self.kind == "trapezoidal" and not within(self.parameter, 0, 1):
            yield "parameter", Message("β is the trapezoid's top over its base, so it lies between 0 and 1.")
        if self.dof is not None and not (self.dof.is_finite() and self.dof >= 1):
            yield "dof", Message("The degrees of freedom must be at least 1. Leave them out if they are infinite.")

    def to_json(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "kind": self.kind,
            **{name: written(getattr(self, name)) for name in _NUMBERS},
            "readings": [str(x) for x in self.readings],
            **{name: getattr(self, name) for name in _LABELS},
        }

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        parts: dict[str, Any] = {name: read(data.get(name)) for name in _NUMBERS}
        parts |= {name: data.get(name, "") for name in _LABELS}
        readings = tuple(Decimal(x) for x in data.get("readings", ()))
        return cls(name=data["name"], kind=data["kind"], readings=readings, **parts)


def within(number: Decimal | None, low: Decimal | int, high: Decimal | int) -> bool:
    return number is not None and number.is_finite() and low <= number <= high


def one_of(choices: tuple[str, ...]) -> Message:
    return Message("Choose one of: %(known)s.", known=", ".join(choices))


def written(number: Decimal | None) -> str | None:
    return None if number is None else str(number)


def read(text: str | None) -> Decimal | None:
    return None if text is None else Decimal(text)
