from common.errors import Invalid
from labs.services.instruments import change_instrument
from tests.support.clients import at_once, preview, problem, submit, url
from tests.support.fixtures import MEASURED, SENTENCE, issue
from uncertainty.models import Statement


def test_a_correction_supersedes_and_keeps_the_moment(as_colleague, statement, api):
    submit(as_colleague, url("statement-correct", statement), value="9.8", reason="Typing error")
    new = Statement.objects.get(supersedes=statement)
    assert (new.text, new.measured_at) == ("9,8 mg/kg ± 1,6 mg/kg (k=2)", statement.measured_at)
    old = api.read(f"statements/{statement.pk}/").json()
    assert (old["line"], old["superseded_by"]) == (SENTENCE, new.pk)
    assert str(new.pk) in api.read(f"statements/{statement.pk}/text/").text.splitlines()[0]


def test_a_correction_on_a_retired_instrument_is_previewed(as_technician, approver, instrument, statement):
    change_instrument(actor=approver, instrument=instrument, in_service=False)
    assert SENTENCE in preview(as_technician, url("statement-correct", statement), value="8.8")


def test_it_needs_a_reason_and_happens_once(api, statement):
    assert set(problem(api.send("statements/", MEASURED | {"supersedes": statement.pk}))) == {"reason"}
    correction = MEASURED | {"supersedes": statement.pk, "reason": "Typing error"}
    assert set(problem(api.send("statements/", [correction, correction]))) == {"supersedes"}
    assert api.send("statements/", correction).status_code == 201
    assert set(problem(api.send("statements/", correction))) == {"supersedes"}


def test_of_simultaneous_corrections_one_is_stored(transactional_db, technician, statement):
    def correct(_):
        try:
            return issue(technician, statement.procedure, supersedes=statement.pk, reason="Typing error")
        except Invalid:
            return None

    assert len(list(filter(None, at_once(correct)))) == 1


def test_the_api_neither_changes_nor_deletes(api, statement):
    for method in (api.put, api.patch, api.delete):
        assert method(f"/api/v1/statements/{statement.pk}/").status_code == 405
