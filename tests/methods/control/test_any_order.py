"""Stored verdicts are those of judging everything at once, in whatever order the values came and went."""

from contextlib import suppress
from datetime import timedelta

from django.db import transaction
from hypothesis import given, settings
from hypothesis import strategies as st

from common.errors import Invalid
from methods.calc.control import judge
from methods.services.control.values import exclude_value, record_values
from tests.support.control import entry, set_limits
from tests.support.evidence import ago
from tests.support.fixtures import PASSWORD

hours = st.integers(0, 40)
single = st.tuples(hours, st.sampled_from(["6.5", "7.5", "9.7", "10", "11.1", "12.5", "13.5"]), st.booleans())
stretch = st.builds(lambda hour, n: [(hour, f"10.{n}{step}", False) for step in range(n)], hours, st.integers(5, 21))
steps = st.lists(
    st.one_of(st.lists(single, min_size=1, max_size=3), stretch, st.integers(0, 99)), min_size=4, max_size=9
)


def expected_ends(values):
    """Per signal: whether it is one for a rerun, and when that came."""
    signals = [index for index, each in enumerate(values) if each.out_of_control]
    for before, index, after in zip([-99, *signals], signals, [*signals[1:], None], strict=False):
        lone = index - before > 20
        end = next((each.measured_at for each in values[index + 1 : after] if each.is_rerun and lone), None)
        yield lone and (after is None or end is not None), end


def assert_as_at_once(chart, change):
    values = list(chart.counted())[::-1]
    for period in chart.periods.all():
        own = [each for each in values if (each.measured_at >= change) == (period.number == 2)]
        judged = judge(period.limits, [each.value for each in own])
        assert [(v.period_id, tuple(v.rules), v.ewma, v.cusum_high, v.cusum_low, v.out_of_control) for v in own] == [
            (period.pk, signals, *sums, bool({"3s", "2of3"} & set(signals)))
            for signals, *sums in zip(judged.signals, judged.ewma, judged.cusum_high, judged.cusum_low, strict=True)
        ]
    assert [(v.may_rerun, v.cleared_at) for v in values if v.out_of_control] == list(expected_ends(values))
    assert not chart.values.exclude(voided_at=None).filter(out_of_control=True).exists()


def test_stored_verdicts_equal_judging_all_at_once(chart, signer):
    start = ago(10)
    change = set_limits(signer, chart, "10.2", "0.9", reason="New lot", starts_at=start + timedelta(hours=30)).starts_at

    def take(step):
        if isinstance(step, list):
            rows = {
                row: entry(chart, value, start + timedelta(hours=hour), rerun=rerun, note="Looked at")
                for row, (hour, value, rerun) in enumerate(step)
            }
            with suppress(Invalid):
                record_values(actor=signer, rows=rows)
        elif values := list(chart.counted()):
            exclude_value(actor=signer, value=values[step % len(values)], reason="Bubble", password=PASSWORD)

    @given(steps)
    @settings(max_examples=30)
    def run(history):
        with transaction.atomic():
            for step in history:
                take(step)
                assert_as_at_once(chart, change)
            transaction.set_rollback(True)

    run()
