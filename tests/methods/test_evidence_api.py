import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from labs.models import Attachment, InstrumentEvent
from tests.support.clients import problem
from tests.support.evidence import TIGHT, WIDE, ago, event, proficiency, standing
from tests.support.fixtures import make_api

ON = {"procedure": "S-20846", "instrument": "UVF-1"}
ROUND = {"procedure": "S-20846", "provider": "Provider", "round": "1", "value": "14", "assigned": "10"}
DATES = dict.fromkeys(("measured_on", "reported_on"), ago(2).date().isoformat())
MATERIAL = {"name": "CRM", "lot": "1", "value": "10", "unit": "mg/kg", "half_width": "0,2", "expires_on": "2099-01-01"}
ENTRIES = {
    "verifications": (ON | {"kind": "repeatability", "values": WIDE}, "suspended check_failed"),
    "proficiency-tests": (ROUND | DATES, "suspended proficiency_failed"),
    "instrument-events": ({"instrument": "UVF-1", "kind": "firmware", "note": "2.0"}, "suspended intervention"),
    "procedure-changes": ({"procedure": "S-20846", "kind": "reagent", "note": "x"}, "suspended procedure_changed"),
    "corrective-actions": ({"title": "Drift", "procedures": ["S-20846"]}, "released"),
    "reference-materials": (MATERIAL, "released"),
}


@pytest.mark.parametrize("resource", ENTRIES)
def test_a_writing_token_enters_it_for_its_own_lab(ready_procedure, api, lab, other_lab, resource):
    body, afterwards = ENTRIES[resource]
    assert make_api(lab, "read").send(f"{resource}/", body).status_code == 403
    assert "signature" in problem(api.send(f"{resource}/", body | {"signature": 1}))
    entered = api.send(f"{resource}/", body).json()
    assert api.read(f"{resource}/{entered['id']}/").json().items() <= entered.items()
    assert standing(ready_procedure) == afterwards
    theirs = make_api(other_lab)
    assert theirs.read(f"{resource}/{entered['id']}/").status_code == 404
    assert theirs.send(f"{resource}/", body).status_code == (201 if resource == "reference-materials" else 400)


def test_a_check_gives_its_figures_and_keeps_its_file(procedure, api):
    file = SimpleUploadedFile("results.csv", "\n".join(TIGHT).encode())
    entered = api.post("/api/v1/verifications/", ON | {"kind": "repeatability", "file": file}).json()
    assert (entered["passed"], entered["signature"], entered["values"]) == (True, None, TIGHT)
    # s = √(10 · 0.1² / 9), r = 0.0553 · 10 + 0.55
    assert [entered["figures"][name] for name in ("n", "s", "r")] == pytest.approx([10, 0.10541, 1.103], abs=1e-5)
    assert Attachment.objects.get().record_id == entered["id"]


def test_a_token_voids_only_what_does_not_suspend(procedure, technician, api):
    for kind, status in (("maintenance", 200), ("repair", 403)):
        path = f"instrument-events/{event(technician, procedure, kind).pk}/void/"
        assert api.send(path, {"reason": "Mistaken"}).status_code == status


def test_a_list_is_all_or_nothing(instrument, api):
    body = ENTRIES["instrument-events"][0]
    assert set(problem(api.send("instrument-events/", [body, body | {"at": ago(-1).isoformat()}]))) == {"at"}
    assert not InstrumentEvent.objects.exists()


def test_an_action_is_opened_from_its_failure_and_edited(procedure, technician, api):
    failure = {"kind": "interlab.proficiencytest", "id": proficiency(technician, procedure, passes=False).pk}
    action = api.send("corrective-actions/", {"title": "Too high", "failure": failure}).json()
    assert action["affected"] == ["S-20846"]
    edit = (f"/api/v1/corrective-actions/{action['id']}/", {"cause": "Drift", "revision": action["revision"]})
    assert api.patch(*edit, content_type="application/json").json()["cause"] == "Drift"
    problem(api.patch(*edit, content_type="application/json"), 409, "stale")


def test_standing_release_and_signature_are_read(ready_procedure, technician, api):
    event(technician, ready_procedure, at=ago(5))

    def at(days):
        return api.read("standing/", at=ago(days).isoformat()).json()["results"][0]["instruments"][0]

    assert [at(days)["standing"] for days in (380, 6, 4)] == ["not_released", "released", "suspended"]
    release = api.read(f"releases/{at(6)['release']}/").json()
    assert api.read(f"signatures/{release['signature']}/").json()["content_hash"] == release["hash"]
    assert api.read(f"releases/{release['id']}/snapshot/").json()["terms"] == release["terms"]
    assert api.read("authorisations/").json()["results"][0]["procedures"] == ["S-20846"]
    problem(api.read("standing/", at="soon"))
