"""Evidence for the sulfur procedure. At 10 mg/kg, r = 1.103 and R = 2.24."""

from datetime import timedelta
from decimal import Decimal

from common import clock
from common.dates import Moment
from common.errors import Refusal
from interlab.services.proficiency import record_proficiency_test
from labs.services.instruments import add_instrument, record_event
from labs.services.materials import add_material
from methods.services.actions import open_action, sign_action
from methods.services.procedures import change_procedure
from methods.services.verifications import record_verification, sign_verification
from tests.support.fixtures import PASSWORD, issue
from uncertainty.selectors.reasons import standings
from uncertainty.selectors.standing import Ledger

# s = 0.105 and 1.05, where r allows 0.40
TIGHT, WIDE = ["9.9", "10.1"] * 5, ["9", "11"] * 5


def ago(days):
    return clock.now() - timedelta(days=days)


def check(actor, procedure, values=TIGHT, **more):
    given = {"kind": "repeatability", "instrument": procedure.instruments.first()} | more
    return record_verification(actor=actor, procedure=procedure, values=[Decimal(each) for each in values], **given)


def material(actor, **more):
    figures = {"value": Decimal(10), "unit": "mg/kg", "expanded_uncertainty": Decimal("0.2"), "k": Decimal(2)}
    papers = {"name": "Diesel CRM", "lot": "L-7", "certificate": "C-42", "expires_on": ago(-100).date()}
    return add_material(actor=actor, **figures | papers | more)


def trueness(actor, procedure, *, passes=True, using=None, **more):
    values = TIGHT if passes else ["14.9", "15.1"] * 5
    return check(actor, procedure, values, kind="trueness", reference_material=using or material(actor), **more)


def proficiency(actor, procedure, *, passes=True, **more):
    day = more.pop("reported_on", actor.lab.today())
    given = {"provider": "Provider", "round": f"No. {procedure.proficiencytests.count() + 1}"} | more
    figures = {"value": Decimal("10.4" if passes else "14"), "assigned": Decimal(10)}
    return record_proficiency_test(
        actor=actor, procedure=procedure, measured_on=day, reported_on=day, **figures, **given
    )


def event(actor, procedure, kind="repair", **more):
    given = {"instrument": procedure.instruments.first(), "note": "Lamp replaced"} | more
    return record_event(actor=actor, kind=kind, **given)


def sign(signer, passed):
    return sign_verification(actor=signer, check=passed, password=PASSWORD)


def action_for(actor, failure):
    written = {"title": "Too high", "cause": "Old standard", "action": "New standard", "effect": "None touched"}
    return open_action(actor=actor, failure=failure, **written)


def sign_off(signer, action):
    return sign_action(actor=signer, action=action, password=PASSWORD)


def add_second_instrument(actor, procedure):
    second = add_instrument(actor=actor, code="UVF-2", name="Analyser")
    change_procedure(actor=actor, procedure=procedure, instruments=[*procedure.instruments.all(), second])
    return second


def standing(procedure, at=None, instrument="UVF-1"):
    """The state, followed by the codes of its reasons."""
    shown = standings(Ledger(procedure.lab, [procedure]), procedure, at or clock.now())
    (found,) = (each for each in shown if each.instrument.code == instrument)
    return " ".join([found.standing.state, *(reason.code for reason in found.reasons)])


def is_issued(actor, procedure, at=None, **more):
    try:
        issue(actor, procedure, measured_at=at and Moment(at, date_only=False), **more)
    except Refusal as refusal:
        if not refusal.gives_reasons:
            raise
        return False
    return True
