from datetime import UTC, date, datetime
from zoneinfo import ZoneInfo

import pytest

from common.dates import parse_date, parse_moment
from common.errors import Invalid

BERLIN = ZoneInfo("Europe/Berlin")


@pytest.mark.parametrize(
    "raw",
    [
        *["2026-12-21", "21.12.2026", "21.12.26", "21 Dec 2026", "21. Dez. 2026", "21. Dezember 2026", "21-Dec-26"],
        *["Dec 21, 2026", "21/12/2026", "12/21/2026", date(2026, 12, 21)],
    ],
)
def test_a_day_starts_at_the_labs_midnight(raw):
    moment = parse_moment(raw, zone=BERLIN)
    assert (moment.at, moment.date_only) == (datetime(2026, 12, 20, 23, tzinfo=UTC), True)
    assert parse_date(raw) == date(2026, 12, 21)


@pytest.mark.parametrize(
    "raw",
    [
        *["2026-07-01T14:30", "1.7.2026, 14:30 Uhr", "1 Jul 2026 2:30 PM", "2026-07-01T12:30:00.000Z"],
        *["2026-07-01 09:00-03:30", "2026-07-01T14:30:00+0200", datetime.fromisoformat("2026-07-01T14:30")],
    ],
)
def test_a_time_is_local_unless_it_has_an_offset(raw):
    moment = parse_moment(raw, zone=BERLIN)
    assert (moment.at, moment.date_only) == (datetime(2026, 7, 1, 12, 30, tzinfo=UTC), False)


def test_slashes_need_to_be_told_the_order():
    with pytest.raises(Invalid, match="either the day or the month"):
        parse_date("03/04/2026")
    assert parse_date("03/04/2026", day_first=True) == date(2026, 4, 3)
    assert parse_date("03/04/2026", day_first=False) == date(2026, 3, 4)
    assert parse_date("04/04/2026") == date(2026, 4, 4)
    assert parse_date("03.04.2026", day_first=False) == date(2026, 4, 3)


@pytest.mark.parametrize("raw", ["29.03.2026 02:30", "25.10.2026 02:30"])
def test_a_time_that_the_clocks_skip_or_repeat_needs_an_offset(raw):
    with pytest.raises(Invalid, match="offset"):
        parse_moment(raw, zone=BERLIN)
    assert parse_moment(raw + "+01:00", zone=BERLIN).at.astimezone(UTC).hour == 1


def test_a_day_without_a_midnight_starts_at_one():
    assert parse_moment("2018-11-04", zone=ZoneInfo("America/Sao_Paulo")).at.isoformat() == "2018-11-04T01:00:00-02:00"


@pytest.mark.parametrize(
    "raw",
    [
        *["", "soon", "31.02.2026", "21 Foo 2026", "1899-12-31", "2201-01-01", "0001-01-01", "21.12.", "26-12-21"],
        *["2026-12-21 25:00", "2026-12-21 13:00 pm", "2026-12-21T10:00+99:00", 46377, None, True],
    ],
)
def test_refuses(raw):
    with pytest.raises(Invalid):
        parse_moment(raw, zone=BERLIN)
