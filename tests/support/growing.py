"""For tests that the number of queries does not grow with the records."""

from django.db import connection
from django.test.utils import CaptureQueriesContext

from interlab.services.proficiency import add_plan
from labs.models import Role
from labs.services.attachments import attach
from labs.services.instruments import add_instrument
from methods.services.procedures import record_change
from tests.support.control import enter, make_chart
from tests.support.evidence import action_for, event, proficiency, trueness
from tests.support.fixtures import founder_of, issue, make_actor, make_api, make_method, make_procedure, make_ready


def grow(lab, number):
    actor = founder_of(lab)
    method = make_method(actor, f"EN {number}", {"reproducibility": "2", "repeatability": "1"})
    instrument = add_instrument(actor=actor, code=f"I-{number}", name="Analyser")
    procedure = make_ready(make_procedure(actor, method, instrument, f"P-{number}"))
    issue(actor, procedure, supersedes=issue(actor, procedure).pk, reason="Typing error")
    action_for(actor, proficiency(actor, procedure, passes=False))
    attach(actor=actor, record=trueness(actor, procedure), name="results.txt", content=b"10")
    event(actor, procedure)
    enter(actor, make_chart(actor, procedure), "14")
    record_change(actor=actor, procedure=procedure, kind="reagent", note="Other solvent")
    add_plan(actor=actor, procedure=procedure, provider="Provider", first_due=lab.today())
    make_actor(lab, Role.TECHNICIAN, f"Person{number}")
    make_api(lab)


def count(client, address):
    with CaptureQueriesContext(connection) as queries:
        assert client.get(address).status_code == 200
    return len(queries)
