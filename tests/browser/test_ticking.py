from playwright.sync_api import expect

from tests.support.browser import assert_accessible, sign_in
from tests.support.clients import url
from tests.support.fixtures import make_procedure


def test_ticks_keep_their_place_and_none_is_lost_on_a_slow_line(
    page, live_server, method, instrument, approver, technician
):
    for number in range(10, 30):
        make_procedure(approver, method, instrument, f"T-{number}")
    sign_in(page, live_server, technician)
    page.set_viewport_size({"width": 600, "height": 1024})
    page.goto(url("proficiencytest-add"))
    held = []
    page.route(f"**{url('proficiencytest-add')}", lambda route: held.append(route))

    for code in ("T-28", "T-29"):
        with page.expect_request(lambda request: request.method == "POST"):
            page.get_by_role("checkbox", name=code).check()
    page.locator("[name=provider]").fill("Provider")
    for route in held:
        route.continue_()

    expect(page.locator(".grid tbody strong")).to_have_text(["T-28", "T-29"])
    expect(page.locator("[name=provider]")).to_have_value("Provider")
    expect(page.get_by_role("checkbox", name="T-29")).to_be_in_viewport()
    assert_accessible(page)

    held.clear()
    with page.expect_request(lambda request: "live=preview" not in (request.post_data or "")):
        page.get_by_role("checkbox", name="T-27").check()
    page.locator(".grid [name^=value_]").first.press_sequentially("8,")
    for route in held:
        route.continue_()
    expect(page.locator(".grid tbody strong")).to_have_text(["T-27", "T-28", "T-29"])
    page.keyboard.type("8")
    expect(page.locator(".grid [name^=value_]").nth(1)).to_have_value("8,8")
