"""Numbers and dates as people read them: the language's decimal mark, no exponent, no grouping, no "-0"."""

from datetime import date, datetime
from decimal import MAX_PREC, ROUND_HALF_UP, Context, Decimal

Number = Decimal | float | int

_UNLIMITED = Context(prec=MAX_PREC, rounding=ROUND_HALF_UP)


def decimal_mark(language: str) -> str:
    return "," if language.startswith("de") else "."


def to_decimal(value: Number) -> Decimal:
    """A float becomes its shortest spelling, so 0.1 stays 0.1."""
    return Decimal(str(value)) if not isinstance(value, Decimal) else value


def format_number(value: Number, language: str) -> str:
    """Every digit that the value has, trailing zeros included."""
    exact = to_decimal(value)
    return f"{exact if exact else exact.copy_abs():f}".replace(".", decimal_mark(language))


def round_places(value: Number, places: int) -> Decimal:
    return to_decimal(value).quantize(Decimal(1).scaleb(-places), context=_UNLIMITED)


def round_significant(value: Number, digits: int) -> Decimal:
    """For the figures of a working. Digits before the decimal mark are never rounded away."""
    exact = to_decimal(value)
    if not exact:
        return Decimal(0)
    leading = Context(prec=digits, rounding=ROUND_HALF_UP).plus(exact).adjusted()
    return round_places(exact, max(0, digits - 1 - leading))


def format_significant(value: Number, digits: int, language: str) -> str:
    return format_number(round_significant(value, digits), language)


def format_date(value: date, language: str) -> str:
    """A datetime prints with its time of day, in the zone that it carries."""
    day = "%d.%m.%Y" if language.startswith("de") else "%Y-%m-%d"
    return value.strftime(f"{day} %H:%M" if isinstance(value, datetime) else day)
