"""What a Monte Carlo run found. It is stored, and read back without numpy."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Context, Decimal
from typing import Any, NamedTuple, Self

from common.errors import Notice
from common.messages import Message

COVERAGE = Decimal("0.95")
# 10⁴/(1 − p), JCGM 101 7.2.2.
_ENOUGH = 200_000


class Histogram(NamedTuple):
    """One edge more than densities. The far tails are left off, and both are empty if all trials are equal."""

    edges: tuple[float, ...]
    densities: tuple[float, ...]


@dataclass(frozen=True, slots=True)
class Simulation:
    """The figures are those of the defined trials.

    If `heavy_tailed`, mean and u are unreliable. `unresolved` names what floats are too coarse for.
    """

    trials: int
    seed: int
    undefined: int
    mean: float
    u: float
    symmetric: tuple[float, float]
    shortest: tuple[float, float]
    agrees: bool
    histogram: Histogram
    heavy_tailed: bool = False
    unresolved: tuple[str, ...] = ()
    fingerprint: str = ""

    @property
    def warnings(self) -> tuple[Notice, ...]:
        return tuple(self._warnings())

    def _warnings(self) -> Iterator[Notice]:
        if self.undefined:
            message = Message(
                "The model was undefined in %(undefined)s of %(trials)s trials. The figures rest on the others.",
                undefined=self.undefined,
                trials=self.trials,
            )
            yield Notice("undefined_trials", message)
        if self.heavy_tailed:
            message = Message(
                "The trials have heavy tails, as from an input with at most 2 degrees of freedom or a division by "
                "nearly 0. Their mean and u do not settle, so rely on the intervals only."
            )
            yield Notice("heavy_tails", message)
        if self.unresolved:
            message = Message(
                "The trials have about 16 digits, too few for the uncertainty of %(names)s. "
                "Write the model for the deviation from a nominal value.",
                names=", ".join(self.unresolved),
            )
            yield Notice("unresolved", message)
        if self.trials < _ENOUGH:
            yield Notice("few_trials", Message("Under %(least)s trials the intervals are rough.", least=_ENOUGH))

    def to_json(self) -> dict[str, Any]:
        return {
            "trials": self.trials,
            "seed": self.seed,
            "undefined": self.undefined,
            "mean": repr(self.mean),
            "u": repr(self.u),
            "symmetric": list(map(repr, self.symmetric)),
            "shortest": list(map(repr, self.shortest)),
            "agrees": self.agrees,
            "edges": list(map(repr, self.histogram.edges)),
            "densities": list(map(repr, self.histogram.densities)),
            "heavy_tailed": self.heavy_tailed,
            "unresolved": list(self.unresolved),
            "fingerprint": self.fingerprint,
        }

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        return cls(
            trials=data["trials"],
            seed=data["seed"],
            undefined=data["undefined"],
            mean=float(data["mean"]),
            u=float(data["u"]),
            symmetric=(float(data["symmetric"][0]), float(data["symmetric"][1])),
            shortest=(float(data["shortest"][0]), float(data["shortest"][1])),
            agrees=data["agrees"],
            histogram=Histogram(tuple(map(float, data["edges"])), tuple(map(float, data["densities"]))),
            heavy_tailed=data["heavy_tailed"],
            unresolved=tuple(data["unresolved"]),
            fingerprint=data["fingerprint"],
        )


def tolerance(u: Decimal) -> Decimal:
    """Half a unit of u's second digit (JCGM 101 7.9.2)."""
    return Decimal((0, (5,), Context(prec=2).plus(u).adjusted() - 2)) if u else Decimal(0)
