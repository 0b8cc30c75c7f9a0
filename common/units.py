"""Units are labels: Messwerk compares and prints them, and never converts."""

import re
import unicodedata
from functools import lru_cache

from common.errors import Invalid
from common.messages import Message

_LOOKALIKES = str.maketrans({"º": "°", "˚": "°"})
_SPELLINGS = str.maketrans({"μ": "u", "−": "-", "⁄": "/", "∕": "/", ",": ".", "^": None})
_LITRE = re.compile(r"(?<![A-Za-z])([pnumcdhk]?)L(?![A-Za-z])")
_TENTH = re.compile(r"^\s*1/10(?![0-9])")
_GAPS = re.compile(r"[\s·⋅*]")


@lru_cache(maxsize=1024)
def _canonical(unit: str) -> str:
    # NFKC turns ³ into 3, ℃ into °C and the micro sign into a Greek mu.
    text = unicodedata.normalize("NFKC", unit.translate(_LOOKALIKES)).translate(_SPELLINGS)
    text = _GAPS.sub("", _TENTH.sub("0.1", _LITRE.sub(r"\1l", text)))
    return "" if text == "1" else text


def same_unit(a: str, b: str) -> bool:
    """Two spellings of one unit. Case matters (mPa is not MPa), except for the litre."""
    return a == b or _canonical(a) == _canonical(b)


def require_unit(given: str | None, unit: str) -> None:
    """A unit need not be given, but one that is must be the measurand's."""
    if given and not same_unit(given, unit):
        message = Message(
            "The unit must be “%(unit)s”, not “%(given)s”. Messwerk does not convert.", unit=unit, given=given
        )
        raise Invalid(message, field="unit")


def has_relative_uncertainty(unit: str) -> bool:
    """A percentage of a temperature means nothing on a scale whose zero is arbitrary."""
    return _canonical(unit) not in ("°C", "°F")


def unit_suffix(unit: str) -> str:
    """What follows a number. A unit that starts with a digit needs a sign, or "54 0,1 mm" reads as one number."""
    unit = " ".join(unit.split())
    if unit in ("", "1"):
        return ""
    return f" × {unit}" if unit[0].isdigit() else f" {unit}"
