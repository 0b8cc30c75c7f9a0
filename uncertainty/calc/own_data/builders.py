"""One way in for each approach."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from uncertainty.calc.own_data.derivation import derive
from uncertainty.calc.own_data.estimate import OwnData
from uncertainty.calc.own_data.figures import ZERO
from uncertainty.calc.own_data.inputs import Frame, Inputs, Reference, RoundResult, Spike, Spread


def _built(frame: Frame, inputs: Inputs) -> OwnData:
    return OwnData(frame, inputs, derive(frame, inputs)[0])


def from_rounds(frame: Frame, spreads: Sequence[Spread], rounds: Sequence[RoundResult], *, scale: str) -> OwnData:
    """Nordtest TR 537 and ISO 11352, with proficiency tests."""
    return _built(frame, Inputs("rounds", scale, spreads=tuple(spreads), rounds=tuple(rounds)))


def from_reference_nordtest(frame: Frame, spreads: Sequence[Spread], reference: Reference, *, scale: str) -> OwnData:
    """Nordtest TR 537 and ISO 11352, with one reference material."""
    return _built(frame, Inputs("reference_nordtest", scale, spreads=tuple(spreads), references=(reference,)))


def from_references(
    frame: Frame, spreads: Sequence[Spread], references: Sequence[Reference], *, scale: str, correction: str
) -> OwnData:
    """BAM guide."""
    return _built(frame, Inputs("references", scale, correction, tuple(spreads), references=tuple(references)))


def from_recovery(
    frame: Frame, spreads: Sequence[Spread], source: Reference | Spike, *, scale: str, corrected: bool
) -> OwnData:
    """SAS guide."""
    inputs = Inputs("recovery", scale, "factor" if corrected else "none", tuple(spreads))
    if isinstance(source, Spike):
        return _built(frame, replace(inputs, spike=source))
    return _built(frame, replace(inputs, references=(source,)))


def from_horwitz(frame: Frame, *, justification: str) -> OwnData:
    return _built(frame, Inputs("horwitz", "relative", justification=justification.strip()))


def from_literature(
    frame: Frame, *, absolute: Decimal | None = None, relative: Decimal | None = None, justification: str
) -> OwnData:
    """Standard uncertainties: in the unit, in percent, or both."""
    scale = "both" if absolute and relative else "relative" if relative else "absolute"
    inputs = Inputs("literature", scale, justification=justification.strip())
    return _built(frame, replace(inputs, absolute=absolute or ZERO, relative=relative or ZERO))


def redone(estimate: OwnData, spreads: Sequence[Spread], rounds: Sequence[RoundResult]) -> OwnData:
    """The same approach on newer data."""
    return _built(estimate.frame, replace(estimate.inputs, spreads=tuple(spreads), rounds=tuple(rounds)))
