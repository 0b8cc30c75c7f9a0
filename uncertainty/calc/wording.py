"""The sentence on the test report."""

from dataclasses import dataclass, field
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from common.errors import Invalid
from common.formatting import decimal_mark, format_number
from common.messages import LANGUAGES, Message
from common.units import unit_suffix
from methods.calc.resolution import check_resolution
from uncertainty.calc.evaluation import Approach, Evaluation, Result
from uncertainty.calc.expansion import FIGURES
from uncertainty.calc.rounding import (
    check_rounding,
    is_lopsided,
    round_k,
    round_side,
    round_uncertainty,
    round_value,
)

# Outside programs rely on these words, so they do not depend on a catalogue.
_RELATIVE = {"de": "Relative erweiterte Messunsicherheit", "en": "Relative expanded uncertainty"}
_RESULT = {"de": "Ergebnis", "en": "Result"}

_BELOW = Message("The result is only known not to exceed the stated bound, so no uncertainty is given.")
_UNQUANTIFIED = Message("The result is below the quantification limit, so no uncertainty is given.")
_ABOVE = Message("The result is only known not to fall below the stated bound, so no uncertainty is given.")


@dataclass(frozen=True, slots=True)
class Wording:
    """How one measurand is reported."""

    unit: str
    resolution: Decimal | None = None
    rounding: str = "half-up"
    language: str = "de"
    measurand: str = ""
    standard: str = ""
    mark: str = field(init=False, compare=False, repr=False)
    suffix: str = field(init=False, compare=False, repr=False)
    lead: str = field(init=False, compare=False, repr=False)

    def __post_init__(self) -> None:
        if self.resolution is not None:
            check_resolution(self.resolution)
        check_rounding(self.rounding)
        if self.language not in LANGUAGES:
            message = Message("The language must be one of: %(known)s.", known=", ".join(LANGUAGES))
            raise Invalid(message, field="language")
        measurand, standard = " ".join(self.measurand.split()), " ".join(self.standard.split())
        subject = f"{measurand or _RESULT[self.language]} ({standard})" if standard else measurand
        object.__setattr__(self, "mark", decimal_mark(self.language))
        object.__setattr__(self, "suffix", unit_suffix(self.unit))
        object.__setattr__(self, "lead", f"{subject} = " if subject else "")


class Printed(NamedTuple):
    """The rounded figures. `U` is the larger side; `interval` and `percent` are text with decimal points."""

    value: Decimal
    U: Decimal
    interval: str
    percent: str | None


@dataclass(frozen=True, slots=True)
class Stated:
    """A result in words. A censored one has no `evaluation`."""

    evaluation: Evaluation | None
    text: str
    text_relative: str | None
    line: str
    note: str
    printed: Printed | None = None


def state(approach: Approach, result: Result, wording: Wording) -> Stated:
    language = wording.language
    if result.censor:
        text = f"{result.censor} {format_number(result.value, language)}{wording.suffix}"
        note = _BELOW if result.censor in ("<", "≤") else _ABOVE
        return Stated(None, text, None, wording.lead + text, _worded(note, language))
    evaluation = approach.evaluate(result)
    lopsided = evaluation.minus != evaluation.plus and is_lopsided(evaluation.minus, evaluation.plus)
    printed = _both_sides(evaluation, wording) if lopsided else _plus_minus(evaluation, wording)
    k, mark, unit, percent = _coverage_factor(evaluation.k, language), wording.mark, wording.suffix, printed.percent
    # The unit stays out of the replacement: it may hold a point of its own.
    text = f"{f'{printed.value:f}'.replace('.', mark)}{unit} {printed.interval.replace('.', mark)}{unit} {k}"
    relative = None if percent is None else f"{_RELATIVE[language]} = {percent.replace('.', mark)} % {k}"
    return Stated(evaluation, text, relative, wording.lead + text, _worded(evaluation.note, language), printed)


def is_unquantified(result: Result, limit: Decimal) -> bool:
    """Below the quantification limit. Of a lower bound, that is not known."""
    return result.value < limit and result.censor not in (">", "≥")


def state_unquantified(limit: Decimal, wording: Wording) -> Stated:
    text = f"< {format_number(limit, wording.language)}{wording.suffix}"
    return Stated(None, text, None, wording.lead + text, _worded(_UNQUANTIFIED, wording.language))


def _plus_minus(evaluation: Evaluation, wording: Wording) -> Printed:
    resolution, rounding = wording.resolution, wording.rounding
    larger = max(evaluation.minus, evaluation.plus)
    U, step = round_uncertainty(larger, resolution, rounding)
    percent = None
    if evaluation.U_rel is not None:
        U_rel = evaluation.U_rel if larger == evaluation.U else _percent(larger, evaluation)
        percent = f"{round_uncertainty(U_rel, None, rounding)[0]:f}"
    return Printed(round_value(evaluation.value, step, resolution, rounding), U, f"± {U:f}", percent)


def _both_sides(evaluation: Evaluation, wording: Wording) -> Printed:
    resolution, rounding = wording.resolution, wording.rounding
    sides, step = _sides(evaluation.minus, evaluation.plus, resolution, rounding)
    percent = None
    if evaluation.U_rel is not None:
        minus, plus = _percent(evaluation.minus, evaluation), _percent(evaluation.plus, evaluation)
        percent = _sides(minus, plus, None, rounding)[0]
    larger = round_side(max(evaluation.minus, evaluation.plus), step, rounding)
    return Printed(round_value(evaluation.value, step, resolution, rounding), larger, sides, percent)


def _sides(minus: Decimal, plus: Decimal, resolution: Decimal | None, rounding: str) -> tuple[str, Decimal]:
    """The larger side sets the place, so that neither has more than two significant digits."""
    _, step = round_uncertainty(max(minus, plus), resolution, rounding)
    return f"(+{round_side(plus, step, rounding):f} / -{round_side(minus, step, rounding):f})", step


def _percent(side: Decimal, evaluation: Evaluation) -> Decimal:
    return FIGURES.divide(FIGURES.multiply(side, 100), evaluation.value.copy_abs())


@lru_cache(maxsize=256)
def _coverage_factor(k: Decimal, language: str) -> str:
    return f"(k={format_number(round_k(k), language)})"


@lru_cache(maxsize=256)
def _worded(note: Message, language: str) -> str:
    """An approach hands out the same note for every result of a batch."""
    return note.text(language)
