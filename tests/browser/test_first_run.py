import re

from playwright.sync_api import expect

from labs.services.setup import setup_path
from tests.support.browser import assert_accessible, fill, save
from tests.support.clients import url
from tests.support.fixtures import PASSWORD


def test_from_an_empty_database_to_a_method(page):
    page.goto(setup_path())
    fill(
        page, name="Labor", slug="labor", full_name="Head", username="head", password=PASSWORD, password_again=PASSWORD
    )
    save(page)

    page.locator(f".steps a[href='{url('method-add')}']").click()
    fill(page, designation="DIN EN ISO 20846", edition="2012-01", name="Schwefelgehalt", unit="mg/kg", resolution="0,1")
    save(page)

    fill(page, low="3", high="60", reproducibility="0,1x +* 2")
    expect(page.locator("#preview [role=alert]")).to_contain_text(re.compile(r"\b7\b"))
    fill(page, reproducibility="0,1120x + 1,12")
    expect(page.locator("#preview .sentence")).to_have_text(re.compile(r"R = 0,1120 ?· ?x \+ 1,12"))
    expect(page.locator("#preview img.chart")).to_be_visible()
    assert_accessible(page)
    save(page)

    expect(page.locator("h1")).to_have_text("DIN EN ISO 20846: 2012-01")
    expect(page.locator("main table")).to_contain_text("3 bis 60 mg/kg")
