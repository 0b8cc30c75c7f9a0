from decimal import Decimal

import pytest

from common.errors import Invalid
from uncertainty.calc.difference import difference


def between(first, second, s_V="0.5", **more):
    return difference(Decimal(first), Decimal(second), s_V=Decimal(s_V), **more)


def test_figures_and_working():
    found = between("1000000.1", "1000002.3", k=3)
    assert (found.value, found.significant) == (Decimal("-2.2"), True)
    assert (float(found.u), float(found.U)) == pytest.approx((0.7071067812, 2.1213203436))
    assert [str(step.result) for step in found.working("g")] == ["-2.2", "0.707", "2.12"]


@pytest.mark.parametrize(
    ("first", "verdict"),
    [
        ("12.25", "The difference of 2.3 g ± 1.4 g (k=2) is significant."),
        ("9.99", "The difference of 0.0 g ± 1.4 g (k=2) is not significant."),
        ("11.414", "The difference of 1.4 g ± 1.4 g (k=2) is not significant."),
        ("11.415", "The difference of 1.4 g ± 1.4 g (k=2) is significant. This is decided on the unrounded figures."),
    ],
)
def test_verdict(first, verdict):
    assert str(between(first, "10").verdict("g")) == verdict


@pytest.mark.parametrize(("field", "given"), [("s_V", {"s_V": "0"}), ("k", {"k": 0}), ("second", {"second": "NaN"})])
def test_refusals(field, given):
    with pytest.raises(Invalid) as refusal:
        between(**{"first": "1", "second": "2"} | given)
    assert refusal.value.faults[0].field == field
