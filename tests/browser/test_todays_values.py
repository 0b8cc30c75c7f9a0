from playwright.sync_api import expect

from tests.support.browser import assert_accessible, sign_in
from tests.support.clients import url
from tests.support.control import make_chart
from tests.support.evidence import standing


def test_todays_values_by_keyboard_alone(page, live_server, ready_procedure, approver, technician):
    good, skipped, pairs, wild = charts = [
        make_chart(approver, ready_procedure, code=code, kind=kind)
        for code, kind in (("A", "values"), ("B", "values"), ("C", "ranges"), ("D", "values"))
    ]
    sign_in(page, live_server, technician)
    page.goto(url("control-today"))
    assert_accessible(page)

    def field(chart, name="value"):
        return page.locator(f"#chart{chart.pk} [name={name}]")

    def type_into(chart, text, name="value"):
        expect(field(chart, name)).to_be_focused()
        page.keyboard.type(text)
        page.keyboard.press("Enter")

    type_into(good, "9,9")
    expect(page.locator(f"#chart{good.pk} [role=status]")).to_contain_text("9,9 mg/kg")
    type_into(skipped, "")
    type_into(pairs, "8,8")
    type_into(pairs, "9,1", "second")
    type_into(wild, "88")
    expect(field(wild, "confirmed")).to_be_visible()
    assert_accessible(page)
    type_into(wild, "14")
    expect(field(wild, "rerun")).to_be_checked()
    assert standing(ready_procedure) == "suspended out_of_control"
    assert_accessible(page)
    type_into(wild, "10,1")
    type_into(wild, "Spritze gereinigt", "note")
    expect(field(wild, "rerun")).to_have_count(0)

    assert standing(ready_procedure) == "released"
    assert [[str(each.plotted) for each in chart.values.all()] for chart in charts] == [
        ["9.9"],
        [],
        ["0.3"],
        ["10.1", "14"],
    ]
    page.goto(wild.get_absolute_url())
    assert_accessible(page)


def test_a_long_list_grows_under_the_keyboard(page, live_server, ready_procedure, approver, technician, monkeypatch):
    monkeypatch.setattr("methods.views.control.today.ROWS_AT_ONCE", 3)
    charts = [make_chart(approver, ready_procedure, code=f"K{number}") for number in range(7)]
    sign_in(page, live_server, technician)
    page.set_viewport_size({"width": 1280, "height": 300})
    page.goto(url("control-today"))
    page.get_by_text("Anderer Zeitpunkt").click()
    page.locator("#session [name=operator]").fill("Spätschicht")
    page.locator(f"#chart{charts[0].pk} [name=value]").focus()

    for chart, following in zip(charts, [*charts[1:], charts[-1]], strict=True):
        expect(page.locator(f"#chart{following.pk}")).to_be_attached()
        expect(page.locator(f"#chart{chart.pk} [name=value]")).to_be_focused()
        page.keyboard.type("9,9")
        page.keyboard.press("Enter")
        expect(page.locator(f"#chart{chart.pk}")).to_contain_class("stored")

    expect(page.locator(".entry")).to_have_count(7)
    expect(page.locator(".further")).to_have_count(0)
    assert [chart.values.get().operator for chart in charts] == ["Spätschicht"] * 7
