import math
import random
from collections import Counter
from decimal import Decimal, localcontext
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import norm

from methods.calc import control
from methods.calc.control import MEMORY, RULES, Run, judge

LIMITS = control.limits_around(Decimal(10), Decimal("0.2"))
THIRDS = control.typed_limits(center=Decimal(10), action_low=Decimal(9), action_high=Decimal(11))
RANGES = control.range_limits(Decimal(1))


def numbers(text):
    return [Decimal(each) for each in text.split()]


def signalled(values, limits=LIMITS):
    signals = judge(limits, values).signals
    return {rule: found for rule in RULES if (found := [i for i, each in enumerate(signals) if rule in each])}


def test_every_rule_has_words_and_an_effect():
    assert RULES == ("3s", "2of3", "5zone", "9side", "7trend", "mr", "ewma", "cusum")
    assert len({str(words(rule)) for rule in RULES for words in (control.rule_name, control.rule_text)}) == 16
    assert [control.DEFAULT_EFFECTS[rule] for rule in RULES] == ["out"] * 2 + ["warn"] * 6


def test_a_drift():
    values = numbers("9.7 9.79 9.88 9.97 10.06 10.15 10.24 10.33 10.42 10.51 10.6 10.69")
    late = [9, 10, 11]
    expected = {"3s": [11], "2of3": late, "5zone": [10, 11], "7trend": [6, 7, 8, *late], "ewma": late, "cusum": late}
    assert signalled(values) == expected
    judged = judge(LIMITS, values)
    assert judged.ewma[:3] == numbers("9.88 9.844 9.8584")
    assert [control.in_units_of_s(c, LIMITS) for c in judged.cusum_low[:6]] == pytest.approx(
        [1, 1.55, 1.65, 1.3, 0.5, 0]
    )
    assert control.in_units_of_s(judged.cusum_high[-1], LIMITS) == pytest.approx(11.2)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("rule", "deviations"),
    [
        ("3s", "0.6"),
        ("2of3", "0.41 0 0.4"),
        ("5zone", "0.21 0.21 0.21 0.21 0.2"),
        ("9side", "0.1 " * 8 + "0"),
        ("7trend", "0 0.01 0.02 0.03 0.04 0.05 0.05"),
        ("mr", "-0.3 0.4372"),
        ("ewma", "0.75"),
        ("cusum", "0.4 0.4 0.4 0.2"),
    ],
)
def test_on_a_limit_is_not_beyond_it(rule, deviations, sign):
    *first, last = (10 + sign * each for each in numbers(deviations))
    on, beyond = [*first, last], [*first, last + sign * Decimal("1e-20")]
    with localcontext(prec=3):
        assert rule not in signalled(on)
        assert signalled(beyond)[rule] == [len(first)]


@pytest.mark.parametrize("values", ["10.5 9.5", "10.5 10 10 10.5"])
def test_two_of_three_needs_one_side_and_three_values(values):
    assert "2of3" not in signalled(numbers(values))


def test_a_value_back_inside_completes_no_pattern():
    assert signalled(numbers("10.5 10.5 10"))["2of3"] == [1]


def test_an_s_of_one_third_still_judges_exactly():
    assert "cusum" not in signalled(numbers("11 11"), THIRDS)  # 2·(3 − 0.5) = 5
    assert "ewma" not in signalled(numbers("11.25"), THIRDS)  # 0.4 · 1.25 = 1.5/3
    assert {"cusum", "ewma"} <= set(signalled(numbers("11 11.000000001"), THIRDS))


def test_a_large_offset_loses_no_digit():
    center = Decimal("1" + "0" * 38)
    values = [Decimal(f"{center}.{digit}") for digit in "3331"]
    assert signalled(values, control.limits_around(center, Decimal("0.1")))["cusum"] == [2, 3]
    assert "3s" not in signalled(values, control.limits_around(center, Decimal("0.1")))


def test_a_range_chart_has_no_lower_limits_and_fewer_rules():
    assert signalled(numbers("0 0 3.686 3.687 9"), RANGES) == {"3s": [3, 4], "2of3": [3, 4]}


def test_the_sums_stay_short():
    judged = judge(control.limits_around(Decimal(0), Decimal("0.2")), numbers("0.3" + " 0" * 2000))
    assert max(len(f"{e:f}") for e in judged.ewma) < 60


def test_implausible_is_beyond_ten_s():
    found = [control.is_implausible(LIMITS, x) for x in numbers("12 8 12.001 7.999 100")]
    assert found == [False, False, True, True, True]


SERIES = st.builds(
    lambda level, steps: [Decimal(level + step) / 10 for step in steps],
    st.integers(94, 106),
    st.lists(st.integers(-5, 5), max_size=70),
)


@given(st.sampled_from([LIMITS, THIRDS, RANGES]), SERIES, st.booleans(), st.integers(1, 12))
def test_judging_in_pieces_is_judging_at_once(limits, values, rising, size):
    values = sorted(values) if rising else values
    whole, run = judge(limits, values), Run()
    for start in range(0, len(values), size):
        end = start + size
        piece = judge(limits, values[start:end], run)
        assert piece.signals == whole.signals[start:end]
        stored = []
        for name in ("ewma", "cusum_high", "cusum_low"):
            assert list(map(str, getattr(piece, name))) == list(map(str, getattr(whole, name)[start:end]))
            stored.append(Decimal(str(getattr(piece, name)[-1])))
        run = Run(tuple(values[:end][-MEMORY:]), *stored)


@given(SERIES)
def test_the_sums_signal_as_they_do_in_fractions(values):
    e = high = low = Fraction(0)
    for x, signals in zip(values, judge(THIRDS, values).signals, strict=True):
        z = 3 * (Fraction(x) - 10)
        e, high, low = (2 * z + 3 * e) / 5, max(0, high + z - Fraction(1, 2)), max(0, low - z - Fraction(1, 2))
        assert ("ewma" in signals, "cusum" in signals) == (abs(e) > Fraction(3, 2), max(high, low) > 5)


@pytest.fixture(scope="module")
def in_control():
    draw = random.Random(7870)
    return [Decimal(f"{draw.gauss(10, 0.2):.7f}") for _ in range(400_000)]


def test_false_alarms_are_as_rare_as_theory_says(in_control):
    counts = Counter(rule for signals in judge(LIMITS, in_control).signals for rule in signals)
    tail = norm.sf
    theory = {
        "3s": 1 / 370.4,
        "2of3": 2 * tail(2) * (1 - norm.cdf(2) ** 2),
        "5zone": 2 * tail(1) ** 5,
        "9side": 2 / 2**9,
        "7trend": 2 / math.factorial(7),
        "mr": 2 * tail(3.686 / math.sqrt(2)),
        "ewma": 2 * tail(3),
    }
    for rule, rate in theory.items():
        expected = rate * len(in_control)
        # Three standard deviations. Signals come in clusters, which at most triples a count's variance.
        assert counts[rule] == pytest.approx(expected, abs=3 * math.sqrt((1 if rule == "3s" else 3) * expected)), rule


def test_the_cusum_runs_465_values_to_a_false_alarm(in_control):
    """On average, for k = 0.5 and h = 5. Run lengths are nearly geometric, so half of them end within 325."""
    starts = range(0, len(in_control) - 325, 325)
    alarmed = [any("cusum" in each for each in judge(LIMITS, in_control[i : i + 325]).signals) for i in starts]
    assert sum(alarmed) / len(alarmed) == pytest.approx(1 - math.exp(-325 / 465), abs=0.045)
