import pytest
from playwright.sync_api import expect

from methods.models import Procedure
from tests.support.browser import assert_accessible
from tests.support.clients import pdf_words, url
from tests.support.fixtures import SENTENCE
from uncertainty.models import Statement


@pytest.mark.pango
def test_from_the_demos_door_to_the_pdf(page, demo):
    page.goto("/")
    assert_accessible(page)
    page.locator(".choices .primary").click()

    page.locator("[name=value]").press_sequentially("8,8")
    expect(page.locator("#preview .sentence")).to_have_text(SENTENCE)
    for figure in ("= 2,106 mg/kg", "= 0,760 mg/kg", "= 1,52 mg/kg", "= 17,3 %"):
        expect(page.locator("#preview .working")).to_contain_text(figure)
    page.locator("#preview [data-copy]").first.click()
    expect(page.locator("#preview [data-copy]").first).to_contain_text("✓")
    assert page.evaluate("navigator.clipboard.readText()") == SENTENCE
    assert_accessible(page)

    page.locator("[name=sample]").fill("2026-0412")
    page.locator("[name=sample]").press("Enter")
    expect(page.locator("h1")).to_contain_text("2026-0412")
    expect(page.locator(".sentence.absolute")).to_have_text(SENTENCE)
    assert Statement.objects.filter(sample="2026-0412").count() == 1
    assert_accessible(page)

    address = page.get_by_role("link", name="PDF").first.get_attribute("href")
    assert SENTENCE in pdf_words(page.request.get(address).body())


def test_the_main_pages_are_accessible(page, demo):
    page.goto("/")
    page.locator(".choices button", has_text="Freigabe").click()
    procedure = Procedure.objects.get(code="S-20846")
    for address in (
        url("statement-list"),
        procedure.get_absolute_url(),
        procedure.method.get_absolute_url(),
        url("procedure-edit", procedure),
        url("calculator"),
    ):
        page.goto(address)
        assert_accessible(page)

    page.locator("[name=stored]").select_option(str(procedure.measurands()[0].pk))
    expect(page.locator("[name=R]")).to_have_count(0)
    page.locator("[name=value]").fill("8,8")
    expect(page.locator("#preview .sentence")).to_have_text(SENTENCE)
