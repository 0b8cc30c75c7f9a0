"""Two people edit one record: the second is told, and keeps what they typed."""

import pytest

from common.errors import Stale
from labs.models import Role
from labs.services.instruments import change_instrument
from tests.support.clients import at_once, entries, signed_in, submit, url, words
from tests.support.fixtures import founder_of, make_actor


@pytest.mark.parametrize(
    ("route", "field"),
    [
        ("instrument-edit", "name"),
        ("method-edit", "title"),
        ("measurand-edit", "name_en"),
        ("procedure-edit", "title"),
        ("scopeentry-edit", "matrix"),
        ("membership-edit", "name"),
        ("lab-settings", "name"),
    ],
)
def test_the_second_is_told_and_may_then_overwrite(lab, procedure, instrument, measurand, approver, route, field):
    records = (
        instrument,
        procedure.method,
        measurand,
        procedure,
        procedure.scope.get(),
        approver.person.memberships.get(),
    )
    address = url(route, *(each for each in records if route == f"{each._meta.model_name}-edit"))
    first, second = signed_in(make_actor(lab, Role.ADMIN_APPROVER, "First")), signed_in(founder_of(lab))
    opened = entries(second.get(address))
    assert submit(first, address, **{field: "Early"}).status_code == 302

    told = second.post(address, opened | {field: "Late"})
    assert "First changed this record" in words(told)
    assert "→ Early" in words(told)
    assert entries(told)[field] == "Late"
    assert entries(first.get(address))[field] == "Early"

    assert second.post(address, entries(told)).status_code == 302
    assert entries(first.get(address))[field] == "Late"


def test_of_simultaneous_edits_one_wins(transactional_db, approver, instrument):
    def edit(number):
        try:
            return change_instrument(actor=approver, instrument=instrument, revision=1, name=f"Name {number}").name
        except Stale:
            return None

    (winner,) = filter(None, at_once(edit))
    instrument.refresh_from_db()
    assert instrument.name == winner
