import pytest

from methods.services.control.charts import retire_chart
from tests.support.clients import refused
from tests.support.control import bare_chart, make_chart, set_limits
from tests.support.evidence import add_second_instrument, ago, is_issued, standing
from tests.support.fixtures import days_ago, make_method, make_procedure, make_releasable, release
from uncertainty.selectors.checklist import Checklist


@pytest.fixture
def engine(approver, instrument):
    method = make_method(approver, "CEC F-98", {"reproducibility": "2", "repeatability": "1", "source": "engine-test"})
    procedure = make_procedure(approver, method, instrument, "DW10")
    add_second_instrument(approver, procedure)
    return make_releasable(procedure)


def test_each_instrument_needs_a_reference_chart_with_limits(engine, approver):
    first, second = engine.instruments.order_by("code")
    make_chart(approver, engine, instrument=first, is_reference=True)
    make_chart(approver, engine, instrument=second)
    make_chart(approver, engine, instrument=second, is_reference=True, kind="ranges")
    without_limits = bare_chart(approver, engine, instrument=second, is_reference=True)
    (gap,) = Checklist(engine).gaps
    assert "UVF-2" in str(gap.message)
    with refused(match="action limits must suspend"):
        set_limits(approver, without_limits, rules={"3s": "warn"})
    set_limits(approver, without_limits)
    assert not Checklist(engine).gaps


def test_retiring_it_suspends_from_then_until_a_new_release(engine, signer):
    charts = [make_chart(signer, engine, instrument=each, is_reference=True) for each in engine.instruments.all()]
    with days_ago(20):
        release(signer, engine)
    with days_ago(10):
        retire_chart(actor=signer, chart=charts[0], reason="New reference fuel")
    make_chart(signer, engine, instrument=charts[0].instrument, is_reference=True)
    assert standing(engine) == "suspended chart_retired"
    release(signer, engine)
    assert [is_issued(signer, engine, at) for at in (ago(15), ago(5), None)] == [True, False, True]
