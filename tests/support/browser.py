"""Playwright on the system's Chromium. CHROMIUM names the program if it is not on the PATH."""

import os
import re
import shutil

import pytest
from django.db import connections

from tests.support.clients import signed_in

_NAMES = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
# A refused form is answered with a 4xx status on purpose, and Chromium logs each one.
_REFUSAL = re.compile(r"(responded with a status of|Response Status Error Code) 4\d\d")
# A preview that further typing overtakes is aborted, and htmx logs that. A failed request also logs its sendError.
_OVERTAKEN = re.compile(r"^htmx:(sendAbort|afterRequest)\b")
_REPORT_VIOLATIONS = """document.addEventListener("securitypolicyviolation", event =>
    console.error(`Content security policy: ${event.violatedDirective} blocked ${event.blockedURI}`))"""


@pytest.fixture(scope="session")
def browser():
    program = os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, _NAMES)), None)
    if not program:
        pytest.skip("Chromium is not installed; if it is, name it in CHROMIUM")
    from playwright.sync_api import sync_playwright

    # Playwright runs an event loop in this thread. Django takes that for async code, and keeps separate
    # connections while it runs, so each set is closed while it can still be reached.
    connections.close_all()
    with pytest.MonkeyPatch.context() as patch, sync_playwright() as playwright:
        patch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "true")
        chromium = playwright.chromium.launch(executable_path=program, args=["--disable-gpu", "--disable-quic"])
        yield chromium
        chromium.close()
        connections.close_all()


@pytest.fixture
def page(browser, live_server, transactional_db):
    """A German browser on the live server: `page.goto("/")`. Any error in it fails the test."""
    context = browser.new_context(
        base_url=live_server.url, locale="de-DE", permissions=["clipboard-read", "clipboard-write"]
    )
    context.set_default_timeout(60_000)
    context.add_init_script(_REPORT_VIOLATIONS)
    errors = []

    def note(message):
        if message.type == "error" and not (_REFUSAL.search(message.text) or _OVERTAKEN.search(message.text)):
            errors.append(f"{message.text} ({message.location['url']})")

    context.on("console", note)
    context.on("weberror", lambda failure: errors.append(f"Uncaught: {failure.error}"))
    yield context.new_page()
    context.close()
    if errors:
        pytest.fail("\n".join(["The browser reported:", *errors]), pytrace=False)


def sign_in(page, live_server, actor):
    cookies = signed_in(actor).cookies.values()
    page.context.add_cookies([{"name": each.key, "value": each.value, "url": live_server.url} for each in cookies])


def fill(page, **typed):
    for name, value in typed.items():
        page.locator(f"#form [name={name}]").fill(value)


def save(page):
    page.locator("#form button.primary").click()


def assert_accessible(page):
    """axe finds nothing. It is evaluated through the debugger, so the content security policy stays in force."""
    from axe_playwright_python.sync_playwright import Axe

    # Without preloading, axe fetches nothing that the policy would report.
    results = Axe().run(page, options={"resultTypes": ["violations"], "preload": False})
    assert not results.violations_count, f"{page.url}\n{results.generate_report()}"
