"""The criteria of a validation (SAS guide), and what each accepts as evidence."""

from dataclasses import dataclass
from decimal import ROUND_CEILING, Decimal

from common.messages import Message
from methods.calc.precision import matrix_key
from methods.calc.scope import Span

WRITTEN = "written"


@dataclass(frozen=True)
class Criterion:
    """With `figure`, the requirement has an upper limit: in percent, or else in the measurand's unit."""

    name: str
    title: Message
    proposal: Message
    accepts: tuple[str, ...]
    figure: Message | None = None
    in_percent: bool = True
    by_matrix: bool = True
    by_range: bool = True

    def reaches(self, shown: Span, wanted: Span) -> bool:
        """Whether what was shown for one matrix and range answers for another."""
        same_matrix = matrix_key(shown.matrix) == matrix_key(wanted.matrix)
        within = shown.low <= wanted.low and wanted.high <= shown.high
        return (same_matrix or not self.by_matrix) and (within or not self.by_range)


_RSD = Message("RSD")
_ALL = (
    Criterion("scope", Message("Scope"), Message("Matrix and range suit the purpose."), (WRITTEN,)),
    Criterion(
        "selectivity",
        Message("Selectivity"),
        Message("Other substances in the matrix do not disturb the result."),
        ("spiking", "second_method", "detection", WRITTEN),
        by_range=False,
    ),
    Criterion(
        "calibration",
        Message("Calibration line"),
        Message("The function fits over the whole range."),
        ("calibration",),
        by_matrix=False,
    ),
    Criterion("repeatability", Message("Repeatability"), Message("A passed check."), ("repeatability",), _RSD),
    Criterion(
        "intermediate_precision",
        Message("Intermediate precision"),
        Message("Several days or operators."),
        ("spread",),
        _RSD,
    ),
    Criterion(
        "trueness",
        Message("Trueness"),
        Message("A reference material, a proficiency test, a second method or spiking."),
        ("trueness", "round", "second_method", "spiking"),
        Message("|Bias|"),
    ),
    Criterion(
        "decision_limit",
        Message("Decision limit"),
        Message("Low enough for the purpose."),
        ("calibration", "blanks", "legal_limit", "detection"),
        Message("Decision limit"),
        in_percent=False,
        by_range=False,
    ),
    Criterion(
        "quantification_limit",
        Message("Quantification limit"),
        Message("At most half the specification limit."),
        ("calibration", "blanks", "levels"),
        Message("Quantification limit"),
        in_percent=False,
        by_range=False,
    ),
    Criterion(
        "robustness",
        Message("Robustness"),
        Message("No small change of the conditions has an effect that matters."),
        ("robustness",),
        by_matrix=False,
        by_range=False,
    ),
    Criterion(
        "uncertainty", Message("Uncertainty"), Message("Over the whole range."), ("estimate",), Message("Relative U")
    ),
    Criterion("blanks", Message("Blanks"), Message("No blank reads positive."), ("detection",), by_range=False),
)
CRITERIA = {each.name: each for each in _ALL}
_YES_NO = ("selectivity", "decision_limit", "blanks")


def criteria_for(*, yes_no: bool) -> list[Criterion]:
    return [each for each in _ALL if (each.name in _YES_NO if yes_no else each.name != "blanks")]


def reported_limit(limit: Decimal, resolution: Decimal | None) -> Decimal:
    """Two digits, and no finer than results. Rounded up, since "< limit" must stay true."""
    step = Decimal(1).scaleb(limit.adjusted() - 1)
    if resolution is not None and resolution > step:
        step = resolution
    return (limit / step).to_integral_value(ROUND_CEILING).quantize(Decimal(1)) * step
