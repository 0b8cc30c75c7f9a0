import io

import pytest
from pypdf import PdfReader

from labs.services.instruments import change_instrument
from labs.services.setup import change_settings
from methods.services.precision import correct_precision
from methods.services.procedures import change_procedure
from review.verification import first_alteration
from tests.support.clients import url, words
from tests.support.evidence import check, event
from tests.support.fixtures import release

VALUES = ["10.11", "9.87", "10.04", "9.93", "10.21", "9.78", "10.02", "9.96", "10.13", "9.91"]


@pytest.fixture
def signed(releasable, signer, admin):
    change_settings(actor=admin, language="en")
    check(signer, releasable, VALUES)
    return release(signer, releasable)


@pytest.fixture
def edited(signed, signer, admin, instrument, precision):
    change_procedure(actor=signer, procedure=signed.procedure, title="Edited", instruction_number="Edited")
    change_instrument(actor=signer, instrument=instrument, code="Edited")
    change_settings(actor=admin, name="Edited")
    correct_precision(actor=signer, statement=precision, reason="Edited", reproducibility="9,876")
    event(signer, signed.procedure, note="Edited")


@pytest.mark.pango
def test_it_holds_what_was_signed_and_is_rendered_once(signed, edited, as_technician, api, signer):
    content = as_technician.get(url("release-pdf", signed)).content
    text = "".join("".join(page.extract_text() for page in PdfReader(io.BytesIO(content)).pages).split())
    # At the top of the range, U = 2 · (0.1120 · 60 + 1.12) / 2.772
    wanted = (
        "DIN EN ISO 20846: 2012-01",
        "Diesel",
        "3 to 60 mg/kg",
        "UVF-1",
        "passed",
        "5.66",
        "Approver",
        signed.hash,
    )
    for part in (*wanted, *VALUES, signed.chain_hash, "End of the report"):
        assert part.replace(" ", "") in text
    assert "Edited" not in text
    assert "9.876" not in text
    change_procedure(actor=signer, procedure=signed.procedure, code="S-1")
    assert api.read(f"releases/{signed.pk}/pdf/").content == content
    assert first_alteration() is None


def test_its_page_shows_the_frozen_evidence_with_plots(signed, edited, as_colleague):
    page = as_colleague.get(signed.get_absolute_url())
    assert "Edited" not in words(page).partition("What is released")[2]
    assert page.text.count('class="chart"') >= 2
