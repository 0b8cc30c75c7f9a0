"""Sending tables to the import pages and routes."""

from django.core.files.uploadedfile import SimpleUploadedFile

from tests.support.clients import submit, url


def as_file(content):
    return SimpleUploadedFile("table.csv", content if isinstance(content, bytes) else content.encode())


def upload(client, name, content, **more):
    return submit(client, url(f"{name}-import"), file=as_file(content), **more)


def post_file(api, path, content, key=None):
    return api.post(f"/api/v1/{path}/", {"file": as_file(content)}, headers={"Idempotency-Key": key} if key else {})


def faulty(response, status=400):
    assert response.status_code == status, response.text
    return [(error.get("row"), error["field"]) for error in response.json()["errors"]]
