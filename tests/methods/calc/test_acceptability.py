from decimal import Decimal

import pytest

from common.errors import Invalid
from methods.calc.acceptability import judge_replicates, range_quantile
from methods.calc.precision import parse_limit


def judged(values, r):
    return judge_replicates([Decimal(each) for each in values.split()], parse_limit(r).at)


@pytest.mark.parametrize(
    ("values", "r", "critical", "rule", "result", "advice"),
    [
        ("10.1 10.4", "0.3", 0.3, "mean", "10.25", "Report their mean, 10.25 g."),
        ("10.1 10.5", "0.3", 0.3, "more", None, "Measure again"),
        ("-0.1 0.1", "0.3", 0.3, "mean", "0", "Report their mean, 0.0 g."),
        ("10.1 10.5 10.2 10.3", "0.32", 0.4194337588, "mean", "10.275", "Report their mean, 10.275 g."),
        ("10.1 10.9 10.2 10.3", "0.32", 0.4194337588, "median", "10.25", "Report their median, 10.25 g"),
    ],
)
def test_worked_figures(values, r, critical, rule, result, advice):
    found = judged(values, r)
    assert (found.rule, found.result) == (rule, result and Decimal(result))
    assert float(found.critical_range) == pytest.approx(critical, rel=1e-9)
    assert advice in str(found.verdict("g"))
    assert float(found.working("g")[-2 if rule == "median" else -1].result) == pytest.approx(critical, abs=5e-5)


@pytest.mark.parametrize("n", [2, 3, 5, 40, 1000])
def test_the_range_quantile_agrees_with_scipy(n):
    from scipy.stats import studentized_range

    assert studentized_range.cdf(float(range_quantile(n)), n, float("inf")) == pytest.approx(0.95, abs=1e-8)


def test_one_result_is_refused():
    with pytest.raises(Invalid):
        judged("5", "1")
