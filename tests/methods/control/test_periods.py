"""Limits from each source, and periods that stay as they are."""

from decimal import Decimal

import pytest

from common.errors import Forbidden
from methods.services.control.charts import limits_from_baseline
from tests.support.clients import form_errors, preview, refused, submit, url, words
from tests.support.control import QUIET, bare_chart, enter, enter_all, set_limits
from tests.support.evidence import ago


@pytest.fixture
def bare(approver, procedure):
    return bare_chart(approver, procedure)


def period_form(chart, source="baseline"):
    return f"{url('controlchart-add-period', chart)}?source={source}"


def lines(chart):
    period = chart.periods.last()
    figures = (period.action_low, period.warning_low, period.center, period.warning_high, period.action_high)
    return [each and float(each) for each in figures]


def test_a_new_chart_leads_to_its_limits(as_approver, procedure):
    address = f"{url('controlchart-add')}?procedure={procedure.pk}"
    answer = submit(as_approver, address, material="Control diesel", instrument=procedure.instruments.get().pk)
    chart = procedure.charts.get()
    assert (answer.url, chart.code) == (url("controlchart-add-period", chart), "S-20846/UVF-1")


def test_from_a_pasted_baseline(as_approver, bare):
    assert "only 3 values" in preview(as_approver, period_form(bare), values="9\n10\n11")
    submit(as_approver, period_form(bare), values="9\n10\n11")
    assert lines(bare) == [7, 8, 10, 12, 13]


def test_a_baseline_without_spread_is_refused(as_approver, bare):
    assert "does not scatter" in str(form_errors(submit(as_approver, period_form(bare), values="10\n10\n10")))
    assert not bare.periods.exists()


def test_from_the_charts_own_values_of_chosen_days(technician, bare):
    for days, value in ((9, "50"), (7, "9"), (6, "10"), (5, "11"), (3, "50")):
        assert str(enter(technician, bare, value, ago(days)).status.label) == "no limits yet"
    since, until = (ago(days).astimezone(bare.lab.zone).date() for days in (7, 5))
    limits = limits_from_baseline(bare, since=since, until=until).limits
    assert (limits.center, limits.s) == (10, 1)


@pytest.mark.parametrize(("limit", "figure"), [("r", 1.103), ("R", 2.24)])
def test_from_a_reference_value_and_the_standard(as_approver, bare, limit, figure):
    submit(as_approver, period_form(bare, "reference"), level="10", limit=limit)
    s = figure / (1.96 * 2**0.5)
    assert lines(bare) == pytest.approx([10 + z * s for z in (-3, -2, 0, 2, 3)])


def test_typed_as_two_percent_of_a_beam(as_approver, bare):
    submit(as_approver, period_form(bare, "typed"), center="78000", action_low="76440", action_high="79560")
    assert lines(bare) == [76440, 76960, 78000, 79040, 79560]


def test_ranges_of_duplicates(as_approver, approver, procedure):
    pairs = bare_chart(approver, procedure, kind="ranges")
    submit(as_approver, period_form(pairs, "typed"), sigma="1")
    assert lines(pairs) == [None, None, 1.128, 2.834, 3.686]
    assert [enter(approver, pairs, "10", second=each).out_of_control for each in ("13.686", "6.3")] == [False, True]
    with refused("second"):
        enter(approver, pairs, "10")


def test_values_keep_the_limits_of_their_time(approver, technician, chart):
    *_, last = enter_all(technician, chart, QUIET)
    assert lines(chart) == [7, 8, 10, 12, 13]
    with refused("reason"):
        set_limits(approver, chart, 20)
    with refused("starts_at"):
        set_limits(approver, chart, 20, reason="New lot", starts_at=last.measured_at)
    set_limits(approver, chart, 20, reason="New lot", starts_at=ago(10))
    old, new = enter(technician, chart, "10", ago(11)), enter(technician, chart, "20")
    assert [(each.period.number, each.signals, each.ewma == each.value) for each in (old, new)] == [
        (1, "", False),
        (2, "", True),
    ]


def test_a_new_period_is_compared_with_the_old(as_approver, technician, chart):
    enter_all(technician, chart, QUIET)
    baseline = "\n".join(str(Decimal(each) + 5) for each in QUIET)
    submit(as_approver, period_form(chart), values=baseline, reason="New lot")
    enter(technician, chart, "14.5")
    enter(technician, chart, "15.5")
    shown = words(as_approver.get(chart.periods.get(number=2).get_absolute_url()))
    assert "F =" in shown
    assert "t =" in shown


def test_each_chart_chooses_its_rules(approver, bare):
    with refused():
        set_limits(approver, bare, rules={"3s": "off"})
    set_limits(approver, bare, rules={"3s": "warn", "mr": "out"})
    values = enter_all(approver, bare, ["13.5", "13.5", "9.5"])
    assert [(each.signals, each.state) for each in values] == [("3s", "warn"), ("3s", "warn"), ("mr", "out")]


def test_who_sets_limits(bare, technician, colleague, outsider):
    with pytest.raises(Forbidden):
        set_limits(technician, bare)
    with refused():
        set_limits(outsider, bare)
    assert set_limits(colleague, bare).number == 1
