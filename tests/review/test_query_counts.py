"""A list takes a fixed number of queries, however long it is."""

from django.db import connection
from django.test.utils import CaptureQueriesContext

from tests.support.clients import signed_in, url
from tests.support.fixtures import founder_of
from tests.support.growing import count, grow

# Every page asks whether the person has one, and if not, whether a lab requires it.
SECOND_FACTOR = 2
PAGES = {
    "statement": 10,
    "procedure": 22,
    "method": 5,
    "instrument": 4,
    "membership": 4,
    "token": 4,
    "auditentry": 6,
    "verification": 6,
    "proficiencytest": 5,
    "participationplan": 4,
    "correctiveaction": 4,
    "authorisation": 5,
    "referencematerial": 4,
    "controlchart": 6,
    "controlvalue": 7,
}
API = {
    "statements": 6,
    "procedures": 5,
    "methods": 4,
    "instruments": 2,
    "estimates": 2,
    "audit-trail": 2,
    "standing": 22,
    "rules": 12,
    "releases": 2,
    "verifications": 2,
    "proficiency-tests": 2,
    "participation-plans": 2,
    "corrective-actions": 4,
    "instrument-events": 2,
    "procedure-changes": 2,
    "reference-materials": 2,
    "authorisations": 3,
    "signatures": 2,
    "attachments": 2,
    "control-charts": 3,
    "control-values": 3,
}


def test_lists_take_a_fixed_number_of_queries(lab, api):
    client = signed_in(founder_of(lab))

    def counts():
        pages = {name: count(client, url(f"{name}-list")) for name in PAGES}
        exports = {name: count(client, url(f"{name}-list") + "?export=csv") for name in PAGES}
        return pages, {name: count(api, f"/api/v1/{name}/") for name in API}, exports, count(client, url("home"))

    grow(lab, 0)
    short = counts()
    for number in (1, 2):
        grow(lab, number)
    assert counts() == short
    assert short[0] == {name: queries + SECOND_FACTOR for name, queries in PAGES.items()}
    assert short[1] == API


def test_a_batch_takes_no_query_per_row(api, ready_procedure):
    def queries_for(rows):
        row = {"procedure": "S-20846", "instrument": "UVF-1", "sample": "1", "value": "8,8"}
        with CaptureQueriesContext(connection) as queries:
            assert api.send("statements/", [row] * rows).status_code == 201
        return len(queries)

    assert queries_for(20) == queries_for(1)
