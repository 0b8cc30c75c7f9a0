"""A budget as its editor, its estimate's page and the PDFs show it."""

from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from common.display import Status, say, with_unit
from common.formatting import round_places, round_significant, to_decimal
from uncertainty import budget_charts as charts
from uncertainty.calc.budget import Budget, Linear, Row, Simulation, propagate

KIND_LABELS = {
    "u": gettext_lazy("Standard uncertainty u"),
    "certificate": gettext_lazy("Certificate: U and k"),
    "rectangular": gettext_lazy("Rectangular ± a"),
    "triangular": gettext_lazy("Triangular ± a"),
    "arcsine": gettext_lazy("Arcsine ± a"),
    "trapezoidal": gettext_lazy("Trapezoidal ± a, β"),
    "readings": gettext_lazy("Readings (type A)"),
}


def _beside(figure: float, u: float) -> Any:
    """To the third digit of its uncertainty."""
    return round_places(figure, max(0, 2 - to_decimal(u).adjusted())) if u else round_significant(figure, 6)


def _row(row: Row) -> dict[str, Any]:
    given = row.input
    stated = "; ".join(say(each) for each in (given.readings or (given.amount, given.parameter)) if each is not None)
    return {
        "input": given,
        "value": _beside(row.value, row.u) if given.readings else given.value,
        "given": f"{KIND_LABELS[given.kind]}: {stated}",
        "u": round_significant(row.u, 3),
        "dof": "∞" if row.dof is None else round_places(row.dof, 0 if row.dof % 1 == 0 else 1),
        "sensitivity": "–" if row.sensitivity is None else round_significant(row.sensitivity, 4),
        "contribution": round_significant(abs(row.contribution), 3),
        "share": None if row.share is None else round_places(row.share, 1),
        "is_minor": row.is_minor,
    }


def _simulation(simulation: Simulation, linear: Linear, name: str, unit: str) -> dict[str, Any]:
    def interval(ends: Any) -> str:
        return f"{say(_beside(ends[0], simulation.u))} … {with_unit(_beside(ends[1], simulation.u), unit)}"

    return {
        "chart": charts.histogram_chart(simulation, linear, unit=unit, name=name),
        "verdict": Status("good", _("The two methods agree"))
        if simulation.agrees
        else Status("warn", _("The two methods differ")),
        "agrees": simulation.agrees,
        "notices": simulation.warnings,
        "facts": [
            (_("Mean"), with_unit(_beside(simulation.mean, simulation.u), unit)),
            ("u", with_unit(round_significant(simulation.u, 3), unit)),
            (_("Symmetric 95 % interval"), interval(simulation.symmetric)),
            (_("Shortest 95 % interval"), interval(simulation.shortest)),
            (_("Trials"), simulation.trials),
            (_("Undefined trials"), simulation.undefined or None),
            (_("Seed"), simulation.seed),
        ],
    }


def _outcome(linear: Linear, unit: str) -> list[tuple[Any, Any]]:
    return [
        (_("Value of the model"), with_unit(_beside(linear.value, linear.u), unit)),
        (_("Standard uncertainty"), "u = " + with_unit(round_significant(linear.u, 3), unit)),
        (_("Effective degrees of freedom"), "∞" if linear.dof is None else round_places(linear.dof, 1)),
        (
            _("Expanded uncertainty"),
            f"U = {with_unit(round_significant(linear.U, 3), unit)} (k = {say(round_places(linear.k, 2))})",
        ),
        (
            _("Worst case, no standard uncertainty"),
            "Σ|c|·u = " + with_unit(round_significant(linear.worst_case, 3), unit),
        ),
    ]


def present_budget(budget: Budget, simulation: Simulation | None, *, name: str, unit: str) -> dict[str, Any]:
    linear = propagate(budget)
    return {
        "model": budget.model,
        "correlations": budget.correlations,
        "rows": [_row(each) for each in linear.rows],
        "covariance_share": linear.covariance_share and round_places(linear.covariance_share, 1),
        "outcome": _outcome(linear, unit),
        "steps": linear.working(unit),
        "notices": linear.warnings,
        "shares": linear.u and charts.shares_chart(linear),
        "causes": charts.cause_chart(linear, name=name),
        "simulation": simulation and _simulation(simulation, linear, name, unit),
    }
