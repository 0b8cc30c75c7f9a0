import json
import subprocess
import sys
from dataclasses import replace
from decimal import Decimal, localcontext
from math import hypot, sqrt
from statistics import mean

import pytest
from GTC import type_a, ureal

from common.errors import Invalid, OutOfRange
from common.messages import Joined
from common.paths import LOCALE
from uncertainty.calc.evaluation import Result
from uncertainty.calc.expansion import Component
from uncertainty.calc.own_data import (
    Frame,
    OwnData,
    Reference,
    RoundResult,
    Spike,
    Spread,
    from_horwitz,
    from_literature,
    from_recovery,
    from_reference_nordtest,
    from_references,
    from_rounds,
)
from uncertainty.calc.validity import Validity
from uncertainty.calc.wording import Wording, state


def D(number):
    return Decimal(str(number))


def frame(unit="mg/kg", low=0, high=100, k=2, **more):
    return Frame(unit, D(k), Validity(("diesel",), D(low), D(high)), **more)


def spreads(*rows):
    return [Spread(D(s), D(level), n) for s, level, n in rows]


def reference(level, value, u=0.1, step=0.3):
    """Six results around the level, with s²/n = step²/5."""
    return Reference((D(level) - D(step), D(level) + D(step)) * 3, D(value), D(u))


def spike(level=10, added=10):
    return Spike(reference(level, 0).values, D(2), D(0.2), D(added), D(0.1))


def rounds(*rows):
    return [RoundResult(*map(D, row)) for row in rows]


FRAME = frame()
S_V = spreads((0.4, 10, 20))
TWO_LEVELS = spreads((0.5, 10, 20), (sqrt(0.09 + 4), 50, 20))  # 0,3 and 4 %
EXACT = rounds((10, 10, 0))
HIGH = reference(10.5, 10)
U_BIAS2 = 0.018 + 0.01
CURVED = [HIGH, reference(30.2, 30), reference(52, 50)]


def bam(references, correction="none", scale="absolute", given=S_V, within=FRAME):
    return from_references(within, given, references, scale=scale, correction=correction)


def precision(given, scale, within=FRAME):
    return from_rounds(within, given, EXACT, scale=scale)


def u(estimate, x):
    return pytest.approx(float(estimate.evaluate(Result(D(x))).u), rel=1e-9)


def codes(estimate):
    return {notice.code for notice in estimate.warnings}


def lines(steps):
    return [Joined(" = ", s.symbol, s.formula, s.filled, s.result).text("en") for s in steps]


def gtc_mean(each):
    return type_a.estimate([float(value) for value in each.values])


def test_like_spreads_are_pooled():
    assert u(precision(spreads((0.3, 10, 11), (0.4, 50, 21)), "absolute"), 7) == sqrt((10 * 0.09 + 20 * 0.16) / 30)
    assert u(precision(spreads((0.3, 10, 11), (2, -50, 11)), "relative"), 20) == 20 * sqrt((0.03**2 + 0.04**2) / 2)


def test_unlike_spreads_are_refused_with_the_test():
    precision(spreads((1, 10, 11), (1.92, 10, 11)), "absolute")  # F(0.975; 10, 10) = 3,72
    with pytest.raises(Invalid, match=r"1.93 mg/kg and 1 mg/kg .*F = 3.725 > 3.717"):
        precision(spreads((1, 10, 11), (1.93, 10, 11)), "absolute")


def test_both_parts_are_fitted():
    assert u(precision(TWO_LEVELS, "both"), 0) == 0.3
    assert u(precision(TWO_LEVELS, "both"), 100) == hypot(0.3, 4)
    # Through two levels the fit meets the pooled variance of each.
    fitted = precision(spreads((0.3, 0, 11), (0.4, 0, 31), (2, 50, 8)), "both")
    assert (u(fitted, 0), u(fitted, 50)) == (sqrt((0.9 + 4.8) / 40), 2)


@pytest.mark.parametrize(("s", "expected"), [(0.3, sqrt(0.125)), (0.4, 0.4), (2, 0.8), (2.5, 20 * sqrt(0.00205))])
def test_a_fit_without_two_parts_pools(s, expected):
    estimate = precision(spreads((0.4, 10, 20), (s, 50, 20)), "both")
    assert u(estimate, 20) == expected
    assert "one_part_only" in codes(estimate)


def test_rounds_on_each_scale():
    given = rounds((10.3, 10, 0.1), (48, 50, 0.3))
    assert u(from_rounds(FRAME, S_V, given, scale="absolute"), 20) == sqrt(0.16 + (0.09 + 4) / 2 + 0.2**2)
    assert u(from_rounds(FRAME, S_V, given, scale="relative"), 20) == 0.2 * sqrt(16 + (9 + 16) / 2 + 0.8**2)
    in_s_V = sqrt(1 + (0.6**2 + 4 / 4.09) / 2 + ((0.2 + 0.3 / sqrt(4.09)) / 2) ** 2)
    assert u(from_rounds(FRAME, TWO_LEVELS, given, scale="both"), 20) == hypot(0.3, 0.8) * in_s_V


def test_one_reference_uncorrected():
    expected = sqrt(0.16 + U_BIAS2 + 0.25)
    assert u(bam([HIGH]), 20) == expected
    assert u(bam([HIGH], scale="relative"), 20) == 2 * expected
    assert u(from_reference_nordtest(FRAME, S_V, HIGH, scale="absolute"), 20) == expected


@pytest.mark.parametrize(("scale", "s_V"), [("absolute", 0.4), ("relative", 0.8)])
def test_corrections_agree_with_gtc(scale, s_V):
    y, top = ureal(20, s_V), reference(52, 50, 0.4, 0.5)
    y_1, x_1, y_2, x_2 = gtc_mean(HIGH), ureal(10, 0.1), gtc_mean(top), ureal(50, 0.4)
    on_line = x_1 + (x_2 - x_1) * (y - y_1) / (y_2 - y_1)
    Q = (gtc_mean(spike()) - ureal(2, 0.2)) / ureal(10, 0.1)
    for estimate, expected in [
        (bam([HIGH], "offset", scale), y - (y_1 - x_1)),
        (bam([HIGH], "factor", scale), y * x_1 / y_1),
        (bam([top, HIGH], "line", scale), on_line),
        (from_recovery(FRAME, S_V, HIGH, scale=scale, corrected=True), y * x_1 / y_1),
        (from_recovery(FRAME, S_V, spike(), scale=scale, corrected=True), y / Q),
    ]:
        assert float(estimate.evaluate(Result(D(20))).value) == pytest.approx(expected.x, rel=1e-12)
        assert u(estimate, 20) == expected.u
    uncorrected = bam([HIGH, top], scale=scale)
    assert (uncorrected.evaluate(Result(D(20))).value, u(uncorrected, 20)) == (20, hypot(on_line.u, on_line.x - 20))


@pytest.mark.parametrize(
    ("scale", "sizes", "s_V"), [("absolute", [1, 1, 1, 1], 0.4), ("relative", [10, 30, 50, 20], 0.8)]
)
def test_three_references_agree_with_gtc(scale, sizes, s_V):
    fit = type_a.line_fit_rwls([10, 30, 50], [10.5, 30.2, 52], sizes[:3])
    a, b = fit.a_b
    known = mean((0.018 + (0.1 * b.x) ** 2) / size**2 for size in sizes[:3])
    expected = (ureal(20, sqrt(s_V**2 + (fit.ssr - known) * sizes[3] ** 2)) - a) / b
    estimate = bam(CURVED, "line", scale)
    assert float(estimate.evaluate(Result(D(20))).value) == pytest.approx(expected.x, rel=1e-12)
    assert u(estimate, 20) == expected.u


def test_points_on_a_line_by_luck_keep_their_own_uncertainty():
    assert u(bam([reference(x + 1, x) for x in (10, 30, 50)], "line"), 31) == sqrt(0.16 + U_BIAS2 / 3)


@pytest.mark.parametrize(("level", "k", "deviation"), [(11.8, 2, 0), (10, 2, 0.1), (10, 4, 0.05)])
def test_an_uncorrected_recovery_counts_only_if_it_differs(level, k, deviation):
    Q = (level - 2) / 10
    u_Q = Q * sqrt((0.018 + 0.04) / (level - 2) ** 2 + 0.01**2)
    estimate = from_recovery(frame(k=k), S_V, spike(level), scale="relative", corrected=False)
    assert u(estimate, 50) == 50 * hypot(0.04, u_Q, deviation)


def test_a_recovery_exactly_on_the_limit_does_not_differ():
    source = Reference((D(3.1), D(3.3)), D(3), D(0))
    assert u(from_recovery(FRAME, S_V, source, scale="relative", corrected=False), 30) == hypot(1.2, 1)


@pytest.mark.parametrize(("unit", "fraction"), [("mg/kg", 1e-6), ("% (m/m)", 0.01), ("ug/kg", 1e-9)])
def test_horwitz(unit, fraction):
    assert u(from_horwitz(frame(unit), justification="new"), 8.8) == 0.02 * (8.8 * fraction) ** 0.8495 / fraction


def test_literature_with_a_further_component():
    within = frame(extra=(Component("sampling", D(12)),), includes_sampling=True, omitted="storage")
    estimate = from_literature(within, absolute=D(3), relative=D(5), justification=" Smith 2020. ")
    assert (u(estimate, 80), estimate.scale, estimate.correction) == (13, "both", "none")
    note = str(estimate.evaluate(Result(D(80))).note)
    assert all(part in note for part in ("Smith 2020.", "about 95 %", "Sampling is included", "Left out: storage"))


def test_each_note_names_its_own_raw_value():
    estimate, wording = bam([HIGH], "offset"), Wording("mg/kg", language="en")
    for raw, corrected in [("8.8", "8.30"), ("20.0", "19.50"), ("8.80", "8.30")]:
        stated = state(estimate, Result(D(raw)), wording)
        assert stated.text == f"{corrected} mg/kg ± 0.87 mg/kg (k=2)"
        assert f"{raw} mg/kg was corrected for bias: {raw} − 0.5." in stated.note
        assert "BAM guide" in stated.note


def test_a_corrected_tie_or_zero_is_exact():
    assert bam([reference(30, 10)], "factor").evaluate(Result(D(3.75))).value == D(1.25)
    at_zero = bam([reference(4, 1), reference(31, 10)], "line").evaluate(Result(D(1)))
    assert (at_zero.value, at_zero.U_rel) == (0, None)


def test_the_working_starts_with_the_raw_and_the_corrected_value():
    estimate = bam([HIGH], "offset")
    assert lines(estimate.working(Result(D(8.8))))[:5] == [
        "y =  =  = 8.8",
        "x = y − Δ = 8.8 − 0.5 = 8.3",
        "s_V =  =  = 0.4",
        "u_Δ =  =  = 0.1673",
        "u = √(s_V² + u_Δ²) = √(0.4² + 0.1673²) = 0.434",
    ]
    assert lines(estimate.derivation())[-1] == "u_abs = √(s_V² + u_Δ²) = √(0.4² + 0.1673²) = 0.434"


def test_warnings():
    near = frame(low=5, high=20)
    assert codes(bam([HIGH], "offset", within=near)) == set()
    assert codes(bam([HIGH], within=frame(low=4.9, high=20))) == {"beyond_data"}
    assert codes(bam([HIGH], within=frame(low=5, high=21))) == {"beyond_data"}
    assert codes(bam([replace(HIGH, values=HIGH.values[:5])], within=near)) == {"too_few"}
    assert codes(bam([reference(10.5, 10, step=0.7)], within=near)) == {"wider_than_s_V"}
    assert codes(bam([reference(10.1, 10, step=0)], "factor", within=near)) == {"no_spread", "needless_correction"}
    assert codes(precision(spreads((1, 10, 7)), "absolute", near)) == {"too_few_rounds", "too_few_for_s_V"}
    assert "poor_fit" in codes(precision(spreads((0.3, 1, 50), (3, 20, 10), (2, 50, 50), (4, 99, 50)), "both"))


CELSIUS = frame("°C")


@pytest.mark.parametrize(
    ("field", "build"),
    [
        ("k", lambda: frame(k=0)),
        ("spreads", lambda: precision([], "absolute")),
        ("spreads", lambda: precision(spreads((0, 10, 20)), "absolute")),
        ("spreads", lambda: precision(spreads(("NaN", 10, 20)), "absolute")),
        ("spreads", lambda: precision(spreads((1, 10, 1)), "absolute")),
        ("spreads", lambda: precision(spreads((1, 0, 20)), "relative")),
        ("scale", lambda: precision(S_V * 2, "both")),
        ("scale", lambda: precision(S_V, "other")),
        ("scale", lambda: precision(S_V, "relative", CELSIUS)),
        ("rounds", lambda: from_rounds(FRAME, S_V, [], scale="absolute")),
        ("rounds", lambda: from_rounds(FRAME, S_V, rounds((1, 0, 1)), scale="relative")),
        ("rounds", lambda: from_rounds(FRAME, S_V, rounds((1, 1, -1)), scale="absolute")),
        ("references", lambda: bam([])),
        ("references", lambda: bam([replace(HIGH, values=(D(1),))])),
        ("references", lambda: bam([reference(1, 0)], "factor")),
        ("references", lambda: bam([reference(1, 0)], scale="relative")),
        ("references", lambda: bam([HIGH, reference(11, 10)])),
        ("references", lambda: bam([HIGH, reference(10.5, 20), reference(10.5, 30)])),
        ("correction", lambda: bam([HIGH], "line")),
        ("correction", lambda: bam(CURVED, "offset")),
        ("correction", lambda: bam([HIGH], "factor", within=CELSIUS)),
        ("values", lambda: from_recovery(FRAME, S_V, spike(2), scale="relative", corrected=True)),
        ("added", lambda: from_recovery(FRAME, S_V, spike(added=0), scale="relative", corrected=True)),
        ("justification", lambda: from_horwitz(FRAME, justification=" ")),
        (None, lambda: from_horwitz(frame("%"), justification="new")),
        (None, lambda: from_horwitz(frame("g/100 g", high=101), justification="new")),
        ("absolute", lambda: from_literature(FRAME, absolute=D(0), relative=None, justification="book")),
        ("relative", lambda: from_literature(FRAME, absolute=D(1), relative=D(-1), justification="book")),
        ("value", lambda: precision(S_V, "relative").evaluate(Result(D(0)))),
        ("value", lambda: bam([HIGH], "offset", "relative").evaluate(Result(D(0)))),
        ("value", lambda: from_horwitz(FRAME, justification="new").evaluate(Result(D(0)))),
        ("value", lambda: bam([HIGH]).evaluate(Result(D(3), censor="<"))),
        ("variables", lambda: bam([HIGH]).evaluate(Result(D(3), variables={"S": D(1)}))),
    ],
)
def test_refusals_name_their_field(field, build):
    with pytest.raises(Invalid) as refusal:
        build()
    assert refusal.value.faults[0].field == field


def test_the_range_holds_for_the_raw_value():
    estimate = bam([HIGH], "offset")
    assert (estimate.covers("Diesel", D(3), D(60)), estimate.covers("petrol", D(3), D(60))) == (True, False)
    with pytest.raises(OutOfRange):
        estimate.evaluate(Result(D(100.1)))


def every_kind():
    within = frame(extra=(Component("sampling", D(2), relative=True),))
    return [
        from_rounds(within, TWO_LEVELS, rounds((10.3, 10, 0.1)), scale="both"),
        from_reference_nordtest(within, S_V * 2, HIGH, scale="relative"),
        bam([HIGH], "factor"),
        bam(CURVED[:2]),
        bam(CURVED, "line", "both", TWO_LEVELS, within),
        from_recovery(within, S_V, spike(), scale="absolute", corrected=False),
        from_horwitz(FRAME, justification="new"),
        from_literature(FRAME, absolute=None, relative=D(5), justification="book"),
    ]


def test_an_estimate_survives_json_and_any_context():
    result = Result(D(8.8))
    with localcontext(prec=3):
        stored = json.dumps([estimate.to_json() for estimate in every_kind()])
    for estimate, data in zip(every_kind(), json.loads(stored, parse_float=pytest.fail), strict=True):
        thawed = OwnData.from_json(data)
        assert (thawed.evaluate(result).U, codes(thawed)) == (estimate.evaluate(result).U, codes(estimate))
        assert lines(thawed.working(result)) == lines(estimate.working(result))
        assert lines(thawed.derivation()) == lines(estimate.derivation())


def test_a_statement_needs_neither_scipy_nor_django():
    script = """
import decimal, json, sys
from uncertainty.calc.evaluation import Result
from uncertainty.calc.own_data import OwnData
for data in json.load(sys.stdin):
    OwnData.from_json(data).working(Result(decimal.Decimal(9)))
assert not {"scipy", "django"} & set(sys.modules)
"""
    stored = json.dumps([estimate.to_json() for estimate in every_kind()])
    subprocess.run([sys.executable, "-c", script], input=stored, text=True, check=True, cwd=LOCALE.parent)
