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


@pytest.fixture
def unrendered(monkeypatch):
    """Charts are composed, but come out as an empty picture: rendering takes most of their time."""
    empty = b'<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>'
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda _figure, file, **_: file.write(empty))
