import pytest

_SCROLLING = """() => [document.documentElement, ...document.querySelectorAll(".scroll")]
    .filter(each => each.scrollWidth > each.clientWidth + 1).length"""


@pytest.mark.pango
def test_no_page_of_the_menu_scrolls_sideways(page, demo):
    page.set_viewport_size({"width": 768, "height": 1024})
    page.goto("/")
    page.locator(".choices button", has_text="Freigabe").click()
    page.locator("nav.side").wait_for()
    scrolling = []
    for address in page.locator("nav.side li a").evaluate_all("links => links.map(link => link.pathname)"):
        page.goto(address)
        if page.evaluate(_SCROLLING):
            scrolling.append(address)
    assert not scrolling
