"""U over the range of a scope."""

from collections.abc import Sequence
from decimal import Decimal
from functools import partial

from django.utils.translation import gettext as _

from common.charts import ACCENT, GOOD, GREY, INK, WARN, Chart, axis_label, drawing
from common.display import language, say
from methods.calc.scope import Span, matrices
from methods.charts.precision import curve
from uncertainty.calc.evaluation import Result
from uncertainty.models import Estimate

_STYLES = ((ACCENT, "-"), (WARN, "--"), (GOOD, "-."), (INK, ":"), (GREY, "-"))


def uncertainty_chart(estimate: Estimate, scope: Sequence[Span]) -> Chart:
    name = estimate.wording(language()).measurand
    variables = dict.fromkeys(estimate.variables(), Decimal(1))

    def U(matrix: str, x: Decimal) -> Decimal:
        return estimate.evaluate(Result(x, matrix=matrix, variables=variables)).U

    chart = Chart(_("Expanded uncertainty over the range of %(name)s") % {"name": name})
    with drawing(chart, height=2.6) as axes:
        for index, (key, matrix) in enumerate(matrices(scope).items()):
            colour, dashes = _STYLES[index % len(_STYLES)]
            for number, span in enumerate(each for each in scope if each.matrix.casefold() == key):
                points = curve(partial(U, matrix), span.low, span.high)
                axes.plot(*points, color=colour, linestyle=dashes, linewidth=2, label=None if number else matrix)
        axes.set_ylim(0, axes.get_ylim()[1] * 1.08)
        drawn_for = ", ".join(f"{variable} = 1" for variable in variables)
        axes.set_xlabel(axis_label(name, estimate.unit) + (f" ({drawn_for})" if drawn_for else ""))
        axes.set_ylabel(axis_label(f"U (k={say(estimate.k)})", estimate.unit))
    return chart
