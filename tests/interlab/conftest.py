import pytest
from django.template.loader import render_to_string

from interlab import jobs
from tests.support.studies import make_study


@pytest.fixture
def study(technician):
    return make_study(technician, own_code="Biber")


@pytest.fixture
def as_html(monkeypatch):
    """Documents before they are laid out, where the drawings' words can still be read."""
    monkeypatch.setattr(jobs, "render_pdf", lambda name, context, **_: render_to_string(name, context).encode())
