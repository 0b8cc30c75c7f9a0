"""Studies, and their documents as text."""

import io
from decimal import Decimal

from pypdf import PdfReader

from interlab.services.studies import add_study
from labs.jobs.files import get
from labs.models import Job
from tests.support.clients import submit, url

# By hand. Without Dachs: m = 12, s_r² = 2, s_L² = 3, s_R² = 5. With it: m = 16.5, s_L² = 82.67, s_R² = 84.67.
ROUND = {"Adler": "9 11", "Biber": "11 13", "Chamois": "13 15", "Dachs": "29 31"}


def make_study(actor, levels=None, **fields):
    """Each cell's results are one text, with spaces between them."""
    read = {
        name: {lab: [Decimal(each) for each in results.split()] for lab, results in cells.items()}
        for name, cells in (levels or {"A": ROUND}).items()
    }
    return add_study(actor=actor, levels=read, **{"title": "Round 1", "quantity": "Sulfur", "unit": "mg/kg"} | fields)


def results_of(study):
    return {level.name: level.cells for level in study.levels.all()}


def document(client, study, **typed):
    """Press `report` or `sheets`, and give the file."""
    assert submit(client, url("study-documents", study), **typed).status_code == 302
    job = Job.objects.latest("id")
    assert job.state == Job.State.DONE
    return get(job.result_path)


def printed(content):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(io.BytesIO(content)).pages).split())
