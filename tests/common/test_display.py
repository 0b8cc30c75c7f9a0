import pytest

from common.display import capitalised


@pytest.mark.parametrize(
    ("label", "expected"), [("unit", "Unit"), ("a value is due", "A value is due"), ("k or β", "k or β"), ("r", "r")]
)
def test_a_label_begins_with_a_capital_unless_with_a_symbol(label, expected):
    assert capitalised(label) == expected
