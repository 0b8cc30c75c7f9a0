"""The one reader of typed numbers. It reads exactly or refuses, and never guesses."""

import re
from dataclasses import dataclass
from decimal import Decimal

from common.errors import Invalid
from common.messages import Message
from common.units import same_unit

MAX_DIGITS = 40
SMALLEST = Decimal("1e-50")
LARGEST = Decimal("1e50")
_MAX_LENGTH = 200
MINUSES = "\u2212\u2010\u2011\u2012\u2013\u2014\u2015\ufe63\uff0d"

# Tabs and line breaks are left as they are: they part two numbers, and never group one.
_PLAIN = str.maketrans(
    dict.fromkeys(MINUSES, "-")
    | dict.fromkeys("\u00a0\u2002\u2003\u2007\u2008\u2009\u200a\u202f", " ")
    | dict.fromkeys("\u2019\u02bc", "'")
    | dict.fromkeys("\u200b\u200e\u200f\u2060\ufeff", "")
)
_SIMPLE = re.compile(r"-?[0-9]+(?:[.,][0-9]+)?")
_NUMBER = re.compile(r"([+-]?) *([.,]?[0-9](?:[0-9.,' ]*[0-9.,])?)(?:[eE]([+-]?[0-9]+))?")
_UNGROUPED = re.compile(r"([0-9]*)(?:[.,]([0-9]*))?")
_GROUPED = re.compile(r"([1-9][0-9]{0,2}([.,' ])[0-9]{3}(?:\2[0-9]{3})*)(?:(?!\2)[.,]([0-9]*))?")
_TWO_READINGS = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_BEFORE_UNIT = re.compile(r" *[×x·*] *| +")
_CENSOR = re.compile(r"<=|>=|[<>≤≥]")
_NO_NUMBER = re.compile(r"-*|n\.?[bnad]\.?|n/a|<(?:bg|ng|nwg|loq|lod)")


@dataclass(frozen=True, slots=True)
class Reading:
    """A measured value, or a bound on it if `censor` is one of < > ≤ ≥."""

    value: Decimal
    censor: str = ""

    def __str__(self) -> str:
        # Written out, a huge value would have more digits than the reader takes.
        return f"{self.censor}{self.value:{'f' if self.value.adjusted() < MAX_DIGITS else 'E'}}"


def holds_no_number(text: str) -> bool:
    """An empty cell, or one of the ways in which labs write "not determined" and "not detected"."""
    return bool(_NO_NUMBER.fullmatch("".join(text.translate(_PLAIN).lower().split())))


def parse_reading(raw: object, *, mark: str | None = None, unit: str | None = None) -> Reading:
    """Like `parse_number`, but `<0,5` is welcome too."""
    if isinstance(raw, str) and not _SIMPLE.fullmatch(raw):
        text = raw.translate(_PLAIN).strip()
        censor = _CENSOR.match(text)
        if censor and not holds_no_number(text) and text[censor.end() :]:
            value = parse_number(text[censor.end() :], mark=mark, unit=unit)
            return Reading(value, {"<=": "≤", ">=": "≥"}.get(censor[0], censor[0]))
    return Reading(parse_number(raw, mark=mark, unit=unit))


def parse_number(raw: object, *, mark: str | None = None, unit: str | None = None) -> Decimal:
    """The number with its digits as given.

    `mark` is the decimal mark of the writer's language; the other mark then gets a question where it could group
    thousands. Without it, as in JSON, a lone separator is the decimal mark. `unit` may follow the number.
    """
    if isinstance(raw, str):
        return _checked(_read(raw, mark, unit))
    if isinstance(raw, float):
        return _checked(Decimal(repr(float(raw))))
    if isinstance(raw, int | Decimal) and not isinstance(raw, bool):
        return _checked(Decimal(raw))
    raise Invalid(Message("Enter a number."))


def _read(raw: str, mark: str | None, unit: str | None) -> Decimal:
    if len(raw) > _MAX_LENGTH:
        raise Invalid(Message("This is too long for a number. Enter one number only."))
    if mark is None and _SIMPLE.fullmatch(raw):
        return Decimal(raw.replace(",", "."))
    text = raw.translate(_PLAIN).strip()
    if not text:
        raise Invalid(Message("Enter a number."))
    bare = _without_numeric_unit(text, unit)
    match = _NUMBER.match(bare)
    if not match:
        raise _not_a_number(text)
    sign, digits, exponent = match.groups()
    if rest := bare[match.end() :].strip():
        is_unit = rest[0].isalpha() or rest[0] in "%‰°℃℉/"
        if not unit or bare != text or not (is_unit or same_unit(rest, unit)) or rest[0].isdigit():
            raise _not_a_number(text)
        if not same_unit(rest, unit):
            raise Invalid(
                Message(
                    "The unit here is %(unit)s, not “%(given)s”. Enter the value in that unit.", unit=unit, given=rest
                )
            )
    if mark and not exponent and mark not in digits and _TWO_READINGS.fullmatch(digits):
        raise Invalid(
            Message(
                "“%(text)s” can be read in two ways. Do you mean %(whole)s or %(fraction)s? Type it that way.",
                text=sign + digits,
                whole=sign + digits[:-4] + digits[-3:],
                fraction=sign + digits[:-4] + mark + digits[-3:],
            )
        )
    if parts := _UNGROUPED.fullmatch(digits):
        whole, fraction = parts.groups("")
    elif parts := _GROUPED.fullmatch(digits):
        whole, fraction = parts[1].replace(parts[2], ""), parts[3] or ""
    else:
        raise _not_a_number(text)
    if exponent and abs(int(exponent)) > 9999:
        raise _beyond_magnitudes()
    return Decimal(f"{sign}{whole}.{fraction}e{exponent or 0}")


def _without_numeric_unit(text: str, unit: str | None) -> str:
    """A unit such as "0,1 mm" must stand apart from the number: "540,1 mm" is not 54 of it."""
    if unit and unit.lstrip()[:1].isdigit() and not same_unit(unit, ""):
        for gap in _BEFORE_UNIT.finditer(text):
            if same_unit(text[gap.end() :], unit):
                return text[: gap.start()]
    return text


def _checked(value: Decimal) -> Decimal:
    if not value.is_finite():
        raise _not_a_number(str(value))
    if not value:
        return value.copy_abs() if -50 <= value.adjusted() <= 0 else Decimal(0)
    if not SMALLEST <= value.copy_abs() <= LARGEST:
        raise _beyond_magnitudes()
    if len(value.as_tuple().digits) > MAX_DIGITS:
        raise Invalid(Message("A number may have at most %(most)s digits. Round it.", most=MAX_DIGITS))
    return value


def _not_a_number(text: str) -> Invalid:
    return Invalid(
        Message("“%(text)s” is not a number. Enter one such as %(example)s.", text=text, example=Decimal("8.8"))
    )


def _beyond_magnitudes() -> Invalid:
    return Invalid(Message("This number is too large or too small. Apart from 0, sizes from 10⁻⁵⁰ to 10⁵⁰ are read."))
