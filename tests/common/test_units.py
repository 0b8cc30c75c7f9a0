import pytest

from common.units import has_relative_uncertainty, same_unit


@pytest.mark.parametrize(
    ("a", "b"),
    [
        ("µg/l", "ug/L"),
        ("\u00b5m", "\u03bcm"),
        ("kg/m³", "kg / m3"),
        ("℃", "° C"),
        ("ml", "mL"),
        ("mPa·s", "mPa s"),
        ("0,1 mm", "1/10 mm"),
        ("", "1"),
    ],
)
def test_spellings_of_one_unit(a, b):
    assert same_unit(a, b)


@pytest.mark.parametrize(
    ("a", "b"), [("mPa", "MPa"), ("ml", "Ml"), ("mol", "moL"), ("mm", "0,1 mm"), ("1/100 mm", "0,1 mm"), ("%", "")]
)
def test_different_units(a, b):
    assert not same_unit(a, b)


def test_only_scales_with_an_arbitrary_zero_lack_a_relative_uncertainty():
    assert not any(map(has_relative_uncertainty, ["°C", "℃", "° F", "ºC"]))
    assert all(map(has_relative_uncertainty, ["K", "°", "%", "", "°C/min"]))
