import pytest

from common import pdf
from common.errors import Unavailable
from tests.support.clients import pdf_page, pdf_words, problem, url, words
from tests.support.fixtures import SENTENCE, issue, make_method, make_procedure, make_ready

RELATIVE = "Schwefelgehalt (DIN EN ISO 20846: 2012-01) = 8,8 mg/kg Relative erweiterte Messunsicherheit = 17 % (k=2)"


@pytest.mark.parametrize("kind", ["text", "html", pytest.param("pdf", marks=pytest.mark.pango)])
def test_both_forms_read_the_same_from_page_and_api(statement, api, as_auditor, kind):
    for form, expected in (("absolute", SENTENCE), ("relative", RELATIVE)):
        page = as_auditor.get(url(f"statement-{kind}", statement), {"form": form})
        for response in (page, api.read(f"statements/{statement.pk}/{kind}/", form=form)):
            text = pdf_words(response.content) if kind == "pdf" else words(response)
            assert text.startswith(expected)
            assert "95 %" in text


@pytest.mark.pango
def test_the_pdf_fits_into_a_report(statement, api):
    box = pdf_page(api.read(f"statements/{statement.pk}/pdf/").content).mediabox
    width, height = (float(side) * 25.4 / 72 for side in (box.width, box.height))
    assert width <= 180
    assert height <= 50


@pytest.mark.pango
def test_a_labs_signs_are_in_the_pdf_in_our_own_font(approver, instrument, api):
    method = make_method(approver, "EN 1", {"reproducibility": "2"}, name="Staub ≤ 10 µm, −10⁻⁶", unit="µg/m³")
    statement = issue(approver, make_ready(make_procedure(approver, method, instrument, "D-1")))
    page = pdf_page(api.read(f"statements/{statement.pk}/pdf/").content)
    assert set("≤µ³−⁻⁶±") <= set(page.extract_text())
    assert all("Messwerk-Sans" in font.get_object()["/BaseFont"] for font in page["/Resources"]["/Font"].values())


def test_a_form_that_does_not_exist_is_refused(technician, ready_procedure, api):
    censored = issue(technician, ready_procedure, "<3")
    for form in ("relative", "other"):
        assert set(problem(api.read(f"statements/{censored.pk}/text/", form=form))) == {"form"}


def test_without_pango_the_routes_say_so(statement, api, as_technician, monkeypatch):
    def missing(*_):
        raise Unavailable("Install Pango.")

    monkeypatch.setattr(pdf, "_stylesheet", missing)
    problem(api.read(f"statements/{statement.pk}/pdf/"), 503, "unavailable")
    assert "Install Pango." in words(as_technician.get(url("statement-pdf", statement)))
