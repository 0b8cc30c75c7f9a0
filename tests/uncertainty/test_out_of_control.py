"""What a control chart suspends, and what clears it."""

from datetime import timedelta

import pytest

from common.errors import Forbidden, Invalid
from methods.services.actions import add_failure, let_work_continue
from methods.services.control.charts import retire_chart
from methods.services.control.values import exclude_value
from tests.support.clients import refused, submit, url, words
from tests.support.control import QUIET, enter, enter_all, make_chart, rerun, set_limits
from tests.support.evidence import action_for, add_second_instrument, ago, is_issued, sign_off, standing
from tests.support.fixtures import PASSWORD, make_ready, release
from uncertainty.selectors.checklist import Checklist

OUT = "suspended out_of_control"


def test_a_signal_suspends_that_instrument_from_its_time(procedure, approver, technician):
    add_second_instrument(approver, procedure)
    signal = enter(technician, make_chart(approver, make_ready(procedure)), "13.1", ago(2))
    assert (standing(procedure), standing(procedure, instrument="UVF-2")) == (OUT, "released")
    moments = (signal.measured_at - timedelta(seconds=1), signal.measured_at, None)
    assert [is_issued(technician, procedure, at) for at in moments] == [True, False, False]


def test_warnings_never_block(chart, technician):
    *_, last = enter_all(technician, chart, ["13", *["11.5"] * 9])
    assert last.rules == ["5zone", "9side", "cusum"]
    assert is_issued(technician, chart.procedure)


def test_only_a_documented_rerun_clears_and_only_from_its_time(chart, technician, api):
    enter(technician, chart, "14", ago(5))
    enter(technician, chart, "10", ago(4))
    with refused("note"):
        enter(technician, chart, "10", rerun=True, note=" ")
    rerun(technician, chart, at=ago(6))
    assert standing(chart.procedure) == OUT
    rerun(technician, chart, at=ago(2))
    assert [is_issued(technician, chart.procedure, at) for at in (ago(3), ago(1))] == [False, True]
    row = {"procedure": "S-20846", "instrument": "UVF-1", "sample": "1", "value": "8,8"}
    assert api.send("statements/", [row, row | {"measured_at": ago(3).isoformat()}]).status_code == 409


def test_there_is_one_rerun_and_no_second_is_offered(chart, technician, as_technician):
    enter(technician, chart, "14")
    assert "Enter a rerun" in words(as_technician.get(url("home")))
    assert rerun(technician, chart, "12.5").rules[0] == "2of3"
    rerun(technician, chart)
    assert standing(chart.procedure) == f"{OUT} out_of_control"
    for address in (url("home"), chart.get_absolute_url()):
        assert "Enter a rerun" not in words(as_technician.get(address))


@pytest.mark.parametrize(("between", "state"), [(18, OUT), (19, "released")])
def test_no_rerun_clears_a_second_signal_within_20_values(chart, technician, between, state):
    enter(technician, chart, "14", ago(102))
    rerun(technician, chart, at=ago(101))
    enter_all(technician, chart, [*QUIET[:between], "14"])
    rerun(technician, chart)
    assert standing(chart.procedure) == state


def test_an_action_takes_on_all_open_signals_and_clears_once_signed(chart, technician, signer, colleague):
    first, _second = enter_all(technician, chart, ["14", "14"])
    action = action_for(technician, first)
    for unauthorised in (technician, colleague):
        with pytest.raises(Forbidden):
            sign_off(unauthorised, action)
    assert not is_issued(technician, chart.procedure)
    sign_off(signer, action)
    assert [is_issued(technician, chart.procedure, at) for at in (ago(1), None)] == [False, True]
    enter(technician, chart, "10", ago(200))
    assert standing(chart.procedure) == "released"


def test_work_may_continue_for_those_signals_only(chart, technician, signer):
    action = action_for(technician, enter(technician, chart, "14"))
    let_work_continue(actor=signer, action=action, password=PASSWORD, reason="The control sample had aged")
    assert standing(chart.procedure) == "released"
    another = enter(technician, chart, "14")
    with refused(match="has been signed"):
        add_failure(actor=technician, action=action, failure=another)
    sign_off(signer, action)
    assert standing(chart.procedure) == OUT


@pytest.mark.parametrize("which", [0, 1])
def test_excluding_part_of_a_signal_takes_a_signature(chart, technician, signer, outsider, which):
    value = enter_all(technician, chart, ["12.5", "12.5"])[which]
    for actor, password in ((technician, None), (technician, PASSWORD), (signer, None)):
        with pytest.raises(Forbidden):
            exclude_value(actor=actor, value=value, reason="Bubble", password=password)
    with refused():
        exclude_value(actor=outsider, value=value, reason="Bubble", password=PASSWORD)
    assert standing(chart.procedure) == OUT
    exclude_value(actor=signer, value=value, reason="Bubble", password=PASSWORD)
    assert standing(chart.procedure) == "released"


def test_excluding_the_rerun_suspends_again(chart, technician, as_technician):
    enter(technician, chart, "14")
    address = url("controlvalue-void", rerun(technician, chart))
    assert submit(as_technician, address, reason="").status_code == 400
    submit(as_technician, address, reason="Wrong vial")
    assert standing(chart.procedure) == OUT
    assert "excluded" in words(as_technician.get(chart.get_absolute_url()))


def test_backdated_values_do_not_break_up_an_open_signal(chart, technician):
    enter(technician, chart, "12.5", ago(101))
    enter(technician, chart, "12.5", ago(1))
    with refused("measured_at", match="Clear that signal first"):
        enter_all(technician, chart, ["10", "10"])
    assert (standing(chart.procedure), chart.values.count()) == (OUT, 2)


def test_backdated_values_do_not_make_a_second_signal_a_lone_one(chart, technician):
    for days in (110, 10):
        enter(technician, chart, "14", ago(days))
        rerun(technician, chart, at=ago(days - 1))
    with refused("measured_at"):
        enter_all(technician, chart, QUIET)
    assert standing(chart.procedure) == OUT


def test_neither_new_limits_nor_retiring_nor_a_release_clears(chart, signer, as_approver):
    enter(signer, chart, "14", ago(1))
    set_limits(signer, chart, 14, reason="New lot")
    retire_chart(actor=signer, chart=chart, reason="Used up")
    assert standing(chart.procedure) == OUT
    assert Checklist(chart.procedure).gaps
    with pytest.raises(Invalid, match="out of control"):
        release(signer, chart.procedure)
    with refused("chart"):
        rerun(signer, chart)
    for address in (url("home"), chart.get_absolute_url()):
        assert "Enter a rerun" not in words(as_approver.get(address))
