import hashlib

import pytest
from django.core.files.storage import default_storage
from django.core.files.uploadedfile import SimpleUploadedFile

from common.errors import TooLarge
from labs.models import Attachment
from labs.services.attachments import attach
from review.verification import first_alteration
from tests.support.clients import form_errors, problem, submit, url
from tests.support.evidence import material
from tests.support.fixtures import make_api

PAGE = b"<html><p>Certificate</p></html>"
MB = 1024 * 1024


@pytest.fixture
def record(technician):
    return material(technician)


@pytest.fixture
def file(record, as_technician):
    assert submit(as_technician, record.attach_url(), file=SimpleUploadedFile("a.html", PAGE)).status_code == 302
    return Attachment.objects.get()


def upload(api, record, content):
    sent = {"kind": "labs.referencematerial", "record_id": record.pk, "file": SimpleUploadedFile("b.txt", content)}
    return api.post("/api/v1/attachments/", sent)


def test_it_is_stored_once_by_its_hash(file, record, technician):
    again = attach(actor=technician, record=record, name="../../b.html", content=PAGE)
    assert (again.name, again.path) == ("b.html", file.path)
    assert file.path.endswith(hashlib.sha256(PAGE).hexdigest())


def test_it_is_served_only_to_its_lab_as_a_download(file, as_colleague, api, as_outsider, other_lab):
    for response in (as_colleague.get(file.get_absolute_url()), api.read(f"attachments/{file.pk}/content/")):
        assert (response.content, response["Content-Type"]) == (PAGE, "application/octet-stream")
        assert response["Content-Disposition"].startswith("attachment")
    assert as_outsider.get(file.get_absolute_url()).status_code == 404
    assert make_api(other_lab).read(f"attachments/{file.pk}/content/").status_code == 404


def test_only_its_lab_attaches(record, api, other_lab, lab):
    assert set(problem(upload(make_api(other_lab), record, PAGE))) == {"record_id"}
    assert upload(make_api(lab, "read"), record, PAGE).status_code == 403
    assert upload(api, record, PAGE).json()["size"] == len(PAGE)


def test_it_is_at_most_20_MB(record, technician, as_technician, api):
    large = bytes(20 * MB + 1)
    with pytest.raises(TooLarge):
        attach(actor=technician, record=record, name="a", content=large)
    assert (
        "20 MB" in form_errors(submit(as_technician, record.attach_url(), file=SimpleUploadedFile("a", large)))["file"]
    )
    problem(upload(api, record, large), 413, "too_large")
    assert attach(actor=technician, record=record, name="a", content=large[1:]).size == 20 * MB


def test_removing_takes_a_reason(file, as_technician):
    assert submit(as_technician, url("attachment-remove", file)).status_code == 400
    submit(as_technician, url("attachment-remove", file), reason="Wrong lot")
    assert not Attachment.objects.exists()


@pytest.mark.parametrize("is_missing", [True, False])
def test_an_altered_file_is_named_and_not_served(file, as_technician, is_missing):
    assert first_alteration() is None
    with default_storage.open(file.path, "wb") as stored:
        stored.write(b"other")
    if is_missing:
        default_storage.delete(file.path)
    assert str(first_alteration()) == "The file “a.html” of fuels is missing or was altered."
    assert as_technician.get(file.get_absolute_url()).status_code == 503
