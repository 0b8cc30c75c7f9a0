"""The one source of "now", so that the demo and the tests can build up a history."""

from calendar import monthrange
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import UTC, date, datetime, time, timedelta, tzinfo

from common.errors import Invalid
from common.messages import Message

# A LIMS whose clock runs a little fast should not be refused.
TOLERANCE = timedelta(minutes=1)

_pretended: ContextVar[datetime | None] = ContextVar("pretended", default=None)


def now() -> datetime:
    return _pretended.get() or datetime.now(UTC)


@contextmanager
def at(moment: datetime) -> Iterator[None]:
    previous = _pretended.set(moment)
    try:
        yield
    finally:
        _pretended.reset(previous)


def require_past(moment: datetime, field: str) -> datetime:
    """Gives the moment, or now if a fast clock put it just ahead."""
    if moment > now() + TOLERANCE:
        raise Invalid(Message("This is in the future."), field=field)
    return min(moment, now())


def months_later(day: date, months: int) -> date:
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, min(day.day, monthrange(year, month + 1)[1]))


def start_of(day: date, zone: tzinfo) -> datetime:
    return datetime.combine(day, time(), zone).astimezone(UTC)
