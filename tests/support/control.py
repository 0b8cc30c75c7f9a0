"""A chart for the sulfur procedure: centre 10 and s = 1, so it warns beyond 8 and 12 and acts beyond 7 and 13."""

from datetime import timedelta
from decimal import Decimal

import pytest

from common.dates import Moment
from methods.services.control import charts
from methods.services.control.values import Entry, record_value, record_values
from tests.support.evidence import ago
from tests.support.fixtures import days_ago

QUIET = ["9.5", "10.5"] * 10


def bare_chart(actor, procedure, **more):
    given = {"instrument": procedure.instruments.first(), "material": "Control diesel"} | more
    with days_ago(300):
        return charts.add_chart(actor=actor, procedure=procedure, **given)


def set_limits(actor, chart, center=10, s=1, **more):
    center, s = Decimal(center), Decimal(s)
    typed = {"center": center, "action_low": center - 3 * s, "action_high": center + 3 * s, "sigma": s}
    del typed["center" if chart.of_ranges else "sigma"]
    return charts.start_period(actor=actor, chart=chart, proposal=charts.limits_as_typed(chart, **typed), **more)


def make_chart(actor, procedure, **more):
    chart = bare_chart(actor, procedure, **more)
    with days_ago(300):
        set_limits(actor, chart)
    return chart


def entry(chart, value, at=None, **more):
    return Entry(chart=chart, value=value, measured_at=at and Moment(at, date_only=False), **more)


def enter(actor, chart, value, at=None, **more):
    return record_value(actor=actor, entry=entry(chart, value, at, **more))


def rerun(actor, chart, value="10", at=None):
    return enter(actor, chart, value, at, rerun=True, note="Syringe cleaned")


def enter_all(actor, chart, values, days=100):
    """An hour apart, from that many days ago."""
    start = ago(days)
    rows = {row: entry(chart, value, start + timedelta(hours=row)) for row, value in enumerate(values, 1)}
    return record_values(actor=actor, rows=rows)


@pytest.fixture
def chart(approver, ready_procedure):
    return make_chart(approver, ready_procedure, code="QC")
