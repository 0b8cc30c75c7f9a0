from dataclasses import dataclass
from decimal import Decimal
from types import SimpleNamespace

import pytest

from common.messages import Joined
from methods.calc.scope import Span
from uncertainty.calc.evaluation import Evaluation
from uncertainty.calc.wording import Wording
from uncertainty.selectors.rules import ReleasedRule
from uncertainty.tables import _row


@dataclass
class OneUpwards:
    minus: Decimal
    variables: tuple = ()

    def evaluate(self, result):
        x, U = result.value, Decimal(1)
        return Evaluation(x, U / 2, Decimal(2), U, self.minus, U, 100 * U / x, None, Joined(""))


# 1/3 = 33.3 %, 0.9/3 = 30 %. Sides that differ by exactly a tenth are stated apart.
@pytest.mark.parametrize(
    ("minus", "U", "percent"), [("0.9", "+1,0 / -0,9", "+33 / -30"), ("0.91", Decimal("1.0"), Decimal(33))]
)
def test_a_row_has_two_sides_exactly_where_the_statement_has(minus, U, percent):
    estimate = SimpleNamespace(rule=OneUpwards(Decimal(minus)))
    row = _row(ReleasedRule(estimate, Span("Diesel", Decimal(1), Decimal(10)), None, Wording("mg/kg")), Decimal(3))
    assert (row.U, row.percent) == (U, percent)
