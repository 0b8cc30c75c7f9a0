"""The one reader of typed dates and times."""

import re
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo

from common.errors import Invalid
from common.messages import Message

FIRST_YEAR, LAST_YEAR = 1900, 2200

_MONTH_NAMES = (
    "jan january januar jän jänner",
    "feb february februar",
    "mar march mär märz mrz maerz",
    "apr april",
    "may mai",
    "jun june juni",
    "jul july juli",
    "aug august",
    "sep sept september",
    "oct october okt oktober",
    "nov november",
    "dec december dez dezember",
)
_MONTHS = {name: number for number, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}

_DAY, _YEAR, _NAME = r"(?P<day>\d\d?)", r"(?P<year>\d{4}|\d\d)", r"(?P<month>[a-zä]+)\.?"
_TIME = (
    r"(?:(?:t|,? )(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,](?P<fraction>\d{1,9}))?)?"
    r"(?: ?(?P<half>[ap]m)| uhr)?(?: ?(?P<offset>z|utc|[+-]\d\d(?::?[0-5]\d)?))?)?"
)
_FORMS = [
    re.compile(form + _TIME, re.ASCII)
    for form in (
        rf"(?P<year>\d{{4}})(?P<gap>[-/])(?P<month>\d\d?)(?P=gap){_DAY}",
        rf"{_DAY}\. ?(?P<month>\d\d?)\. ?{_YEAR}",
        rf"{_DAY}\.?[ -]?{_NAME}[ -]{_YEAR}",
        rf"{_NAME} {_DAY},? (?P<year>\d{{4}})",
        rf"(?P<first>\d\d?)/(?P<then>\d\d?)/{_YEAR}",
        r"(?P<first>\d\d?)-(?P<then>\d\d?)-(?P<year>\d{4})",
    )
]


@dataclass(frozen=True, slots=True)
class Moment:
    """`at` is aware. If no time was given, it is the start of that day."""

    at: datetime
    date_only: bool


def parse_moment(raw: object, *, zone: tzinfo, day_first: bool | None = None) -> Moment:
    """A time without an offset is in `zone`. `day_first` decides 03/04/2026, which is otherwise refused."""
    read = _read(raw, day_first)
    if not isinstance(read, datetime):
        # Through UTC, since in some zones the clocks skip midnight.
        return Moment(datetime.combine(read, time(), zone).astimezone(UTC).astimezone(zone), True)
    if read.utcoffset() is not None:
        return Moment(read, False)
    early, late = read.replace(tzinfo=zone, fold=0), read.replace(tzinfo=zone, fold=1)
    if early.utcoffset() != late.utcoffset():
        raise Invalid(
            Message(
                "The clocks changed then, so this local time was skipped or came twice. "
                "Add the offset: %(early)s or %(late)s.",
                early=early.isoformat(),
                late=late.isoformat(),
            )
        )
    return Moment(early, False)


def parse_date(raw: object, *, day_first: bool | None = None) -> date:
    """The day as written; a time after it is dropped."""
    read = _read(raw, day_first)
    return read.date() if isinstance(read, datetime) else read


def _read(raw: object, day_first: bool | None) -> date:
    if isinstance(raw, str) and len(raw) <= 100 and raw.strip():
        raw = _read_text(" ".join(raw.split()), day_first)
    if not isinstance(raw, date):
        raise Invalid(Message("Enter a date such as 2026-12-21 or 21.12.2026, with or without a time."))
    if not FIRST_YEAR <= raw.year <= LAST_YEAR:
        raise Invalid(Message("The year must be between %(first)s and %(last)s.", first=FIRST_YEAR, last=LAST_YEAR))
    return raw


def _read_text(text: str, day_first: bool | None) -> date:
    match = next(filter(None, (form.fullmatch(text.lower()) for form in _FORMS)), None)
    if not match:
        raise Invalid(Message("“%(text)s” is not a date. Write it like 2026-12-21 or 21.12.2026 14:30.", text=text))
    parts = match.groupdict("")
    year = int(parts["year"])
    if len(parts["year"]) == 2:
        year += 2000 if year < 69 else 1900  # as POSIX does
    try:
        day, month = _day_and_month(parts, day_first, text)
        read = date(year, month, day)
        return datetime.combine(read, _time(parts)) if parts["hour"] else read
    except ValueError:
        raise Invalid(
            Message("There is no such date or time as “%(text)s”. Check day, month and hour.", text=text)
        ) from None


def _day_and_month(parts: dict[str, str], day_first: bool | None, text: str) -> tuple[int, int]:
    if "first" not in parts:
        return int(parts["day"]), _MONTHS.get(parts["month"]) or int(parts["month"])
    first, then = int(parts["first"]), int(parts["then"])
    if day_first is None:
        if first != then and 1 <= first <= 12 and 1 <= then <= 12:
            raise Invalid(
                Message(
                    "In “%(text)s” either the day or the month could come first. "
                    "Write it like 2026-12-21 or 21.12.2026.",
                    text=text,
                )
            )
        day_first = first > 12
    return (first, then) if day_first else (then, first)


def _time(parts: dict[str, str]) -> time:
    hour = int(parts["hour"])
    if parts["half"]:
        if not 1 <= hour <= 12:
            raise ValueError(hour)
        hour = hour % 12 + (12 if parts["half"] == "pm" else 0)
    microsecond = int(parts["fraction"].ljust(6, "0")[:6])
    return time(hour, int(parts["minute"]), int(parts["second"] or 0), microsecond, _zone(parts["offset"]))


def _zone(offset: str) -> tzinfo | None:
    if not offset:
        return None
    if offset in ("z", "utc"):
        return UTC
    shift = timedelta(hours=int(offset[1:3]), minutes=int(offset[3:].lstrip(":") or 0))
    return timezone(-shift if offset[0] == "-" else shift)
