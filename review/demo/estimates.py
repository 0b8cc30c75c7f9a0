"""Two more ways to an uncertainty. All figures are invented."""

from decimal import Decimal
from typing import Any

from methods.models import Procedure
from review.demo.stage import Stage
from uncertainty.calc.budget import Budget, Input, simulate
from uncertainty.calc.own_data import Frame
from uncertainty.calc.validity import Validity
from uncertainty.selectors.own_data import Holdings
from uncertainty.services.budgets import estimate_from_budget
from uncertainty.services.estimates import choose_estimate
from uncertainty.services.own_data import estimate_from_own_data


def _input(name: str, kind: str, value: str, amount: str, unit: str, source: str, group: str, **more: Any) -> Input:
    return Input(
        name=name,
        kind=kind,
        value=Decimal(value),
        amount=Decimal(amount),
        unit=unit,
        source=source,
        group=group,
        **more,
    )


def _density() -> Budget:
    readings = tuple(map(Decimal, ("53.0112", "53.0171", "53.0058", "53.0139", "53.0094", "53.0146")))
    inputs = (
        Input(name="m1", kind="readings", readings=readings, unit="g", source="Sechs Füllungen", group="Wägung"),
        _input(
            "m0", "certificate", "31.2510", "0.0006", "g", "Kalibrierschein der Waage", "Wägung", parameter=Decimal(2)
        ),
        _input("V", "triangular", "26.052", "0.010", "ml", "Toleranz des Pyknometers", "Volumen"),
        _input("gamma", "rectangular", "0.00085", "0.00005", "1/K", "Ausdehnung der Probe", "Temperatur"),
        _input("dT", "rectangular", "0.1", "0.2", "K", "Thermostat", "Temperatur"),
    )
    return Budget("1000 * (m1 - m0) / V * (1 + gamma * dT)", inputs, k=Decimal(2))


def fill_nordtest(stage: Stage) -> None:
    with stage.days_ago(1, hour=12):
        sulfur = Procedure.objects.get(lab=stage.lab, code="S-20846")
        held = Holdings(sulfur, sulfur.measurands()[0])
        estimate_from_own_data(
            actor=stage.approver,
            procedure=sulfur,
            measurand=held.measurand,
            approach="nordtest",
            frame=Frame("mg/kg", Decimal(2), Validity(("Diesel",), Decimal(5), Decimal(15))),
            spreads=[each.key for each in held.spreads],
            rounds=[each.key for each in held.rounds],
            u_assigned=Decimal("1.5"),
            scale="absolute",
        )


def fill_budget(stage: Stage) -> None:
    with stage.days_ago(120):
        method = stage.method("DEMO 300", "erfunden", "Dichte mit dem Pyknometer")
        density = stage.measurand(method, "Dichte", "Density", "kg/m³", "0.01")
        stage.precision(density, R="1,5", r="0,7", span=("700", "1000"), clause="erfunden")
        pycnometer = stage.instrument("PYK-25", "Pyknometer, 25 ml")
        procedure = stage.procedure(
            "X-7", "Beispiel: Dichte aus einem Budget", [pycnometer], (density, "Diesel", "800", "880")
        )
        budget, validity = _density(), Validity(("Diesel",), Decimal(800), Decimal(880))
        simulation = simulate(budget, trials=1_000_000, seed=1)
        estimate = estimate_from_budget(
            actor=stage.approver,
            procedure=procedure,
            measurand=density,
            budget=budget,
            validity=validity,
            simulation=simulation,
            mode="relative",
        )
        choose_estimate(actor=stage.approver, estimate=estimate)
        stage.check(procedure, pycnometer, "835.3 835.5 835.1 835.4 835.2 835.5 835.3 835.6 835.2 835.4")
    stage.round(procedure, 110, "842.1", "842.3")
    with stage.days_ago(100):
        stage.release(procedure)
    with stage.days_ago(16):
        stage.statement(procedure, pycnometer, "DEMO-D1", "835,34")
