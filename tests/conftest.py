"""Rules for the whole suite. The fixtures are in tests/support/."""

import gc
import os

import pytest
from django.core.cache import cache
from django.db import connection
from hypothesis import HealthCheck, settings

pytest_plugins = [
    "tests.support.browser",
    "tests.support.database",
    "tests.support.fixtures",
    "tests.support.control",
    "tests.support.provider",
    "tests.support.server",
]

# Container images often set this. Each of the processes that the tests start would then compile all of Messwerk anew.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _fresh_rate_counters():
    cache.clear()


def pytest_collection_modifyitems(config, items):
    """A test for the other database is left out, not skipped: the other run has it."""

    def belongs(item):
        return all(marker.args[0] == connection.vendor for marker in item.iter_markers("only_on"))

    config.hook.pytest_deselected(items=[item for item in items if not belongs(item)])
    items[:] = filter(belongs, items)


def pytest_collection_finish():
    """What has been imported stays, so the collector need not walk it again and again."""
    gc.freeze()


def pytest_runtest_setup(item):
    if item.get_closest_marker("pango"):
        try:
            import weasyprint  # noqa: F401
        except OSError:
            pytest.skip("Pango is not installed")


def _no_skips_in_ci(report):
    if os.environ.get("CI") == "true" and report.skipped and not hasattr(report, "wasxfail"):
        report.outcome = "failed"
        report.longrepr = f"In CI nothing may be skipped. {report.longrepr[2]}"
    return report


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport():
    return _no_skips_in_ci((yield))


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_make_collect_report():
    return _no_skips_in_ci((yield))
