from dataclasses import astuple
from decimal import Decimal

import pytest

from common.errors import Invalid
from methods.calc import control


def numbers(text):
    return [None if each == "-" else Decimal(each) for each in text.split()]


def typed(text):
    names = ("action_low", "warning_low", "center", "warning_high", "action_high")
    return control.typed_limits(**dict(zip(names, numbers(text), strict=True)))


def test_limits_around_a_centre():
    assert list(astuple(control.limits_around(*numbers("0 0.2")))) == numbers("0 0.2 -0.4 0.4 -0.6 0.6")


@pytest.mark.parametrize(("n", "codes"), [(19, ["too_few"]), (20, [])])
def test_a_short_baseline_warns(n, codes):
    for build in (control.limits_from_baseline, control.range_limits_from_baseline):
        assert [notice.code for notice in build([Decimal(i) for i in range(n)])[1]] == codes


def test_a_baseline_gives_its_mean_and_s():
    limits, _ = control.limits_from_baseline(numbers("1000000.1 1000000.2 1000000.3"))
    assert (limits.center, limits.s, limits.action_high) == tuple(numbers("1000000.2 0.1 1000000.5"))
    limits, _ = control.limits_from_baseline(numbers("0 0 1"))
    assert (float(limits.center), float(limits.s)) == pytest.approx((1 / 3, 3**-0.5))
    assert max(len(str(line)) for line in astuple(limits)) < 50


def test_range_limits():
    assert list(astuple(control.range_limits(Decimal(2)))) == numbers("2.256 2 - 5.668 - 7.372")
    limits, _ = control.range_limits_from_baseline(numbers("0.1 0.3"))
    assert limits.center == Decimal("0.2")
    assert float(limits.action_high) == pytest.approx(0.2 * 3.267, abs=2e-4)  # D₄·R̄


def test_typed_warning_limits_give_s():
    assert list(astuple(typed("76440 77274 78000 78726 79560"))) == numbers("78000 363 77274 78726 76440 79560")


def test_lopsided_action_limits_keep_the_warning_limits_inside():
    assert list(astuple(typed("7 - 10 - 19"))) == numbers("10 2 8 16 7 19")


@pytest.mark.parametrize(
    ("build", "field"),
    [
        (lambda: control.limits_around(*numbers("1 0")), "s"),
        (lambda: control.limits_around(*numbers("NaN 1")), "center"),
        (lambda: control.range_limits(Decimal(-1)), "sigma"),
        (lambda: control.limits_from_baseline(numbers("2 2.0 2")), "baseline"),
        (lambda: control.limits_from_baseline(numbers("2")), "baseline"),
        (lambda: control.range_limits_from_baseline([]), "baseline"),
        (lambda: control.range_limits_from_baseline(numbers("0 0")), "baseline"),
        (lambda: control.range_limits_from_baseline(numbers("2 -1")), "baseline"),
        (lambda: typed("3 - 3 - 5"), "action_low"),
        (lambda: typed("1 - 3 - 2"), "action_high"),
        (lambda: typed("1 2 3 - 5"), "warning_high"),
        (lambda: typed("1 0 3 4 5"), "warning_low"),
        (lambda: typed("1 2 3 3 5"), "warning_high"),
    ],
)
def test_a_refusal_names_its_field(build, field):
    with pytest.raises(Invalid) as refusal:
        build()
    assert refusal.value.faults[0].field == field
