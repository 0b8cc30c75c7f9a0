"""The demo's control charts. The values are invented, but for the first three of the reference beam."""

from collections.abc import Mapping
from decimal import Decimal
from random import Random
from typing import Any

from common import clock
from common.dates import Moment
from common.tables import Options, Source
from labs.services.importing import run_import
from methods.models import ControlChart, ControlValue, Procedure
from methods.services.control import charts
from methods.services.control.importing import ControlValueImporter
from methods.services.control.values import Entry, record_value, record_values
from review.demo.stage import Stage


def _chart(stage: Stage, procedure_code: str, instrument: str, material: str, **more: Any) -> ControlChart:
    procedure = Procedure.objects.get(lab=stage.lab, code=procedure_code)
    on = procedure.instruments.get(code=instrument)
    return charts.add_chart(actor=stage.approver, procedure=procedure, instrument=on, material=material, **more)


def _enter(stage: Stage, chart: ControlChart, by_days_ago: Mapping[int, str]) -> list[ControlValue]:
    rows = {}
    for days, value in by_days_ago.items():
        with stage.days_ago(days, hour=8):
            rows[days] = Entry(chart=chart, value=value, measured_at=Moment(clock.now(), False))
    with stage.days_ago(min(by_days_ago), hour=8):
        return record_values(actor=stage.technician, rows=rows)


def _scatter(seed: int, days: range, centre: float, s: float) -> dict[int, str]:
    """Cut off at 1.8 s, so that signals appear only where the demo puts them."""
    random = Random(seed)
    return {day: f"{centre + s * max(-1.8, min(1.8, random.gauss())):.2f}" for day in days}


def fill_fuels(stage: Stage) -> None:
    with stage.days_ago(90, hour=7):
        chart = _chart(stage, "S-20846", "UVF-1", "Kontrolldiesel")
        pairs = _chart(
            stage, "S-20846", "UVF-1", "Routineproben", kind="ranges", code="S-20846/UVF-1/Doppel", interval_days=7
        )
        charts.start_period(
            actor=stage.approver, chart=pairs, proposal=charts.limits_from_standard(pairs, level=Decimal(9), limit="r")
        )
    _enter(stage, chart, _scatter(1, range(90, 70, -1), 9.8, 0.25))
    with stage.days_ago(71, hour=12):
        charts.start_period(actor=stage.approver, chart=chart, proposal=charts.limits_from_baseline(chart), lot="KD-1")
    _enter(stage, chart, _scatter(2, range(70, 50, -1), 9.8, 0.22) | {50: "10.9"})
    with stage.days_ago(50):
        rerun = Entry(chart=chart, value="9.86", rerun=True, note="Spritze gereinigt, neu injiziert (erfunden)")
        record_value(actor=stage.technician, entry=rerun)
    _enter(stage, chart, _scatter(3, range(49, 30, -1), 9.8, 0.22))
    with stage.days_ago(31, hour=12):
        baseline = [Decimal(each) for each in _scatter(4, range(20), 10.2, 0.28).values()]
        proposal = charts.limits_from_baseline(chart, values=baseline)
        charts.start_period(actor=stage.approver, chart=chart, proposal=proposal, lot="KD-2", reason="Neue Charge")
    _enter(stage, chart, _scatter(5, range(30, 0, -1), 10.2, 0.22))
    weeks = range(84, 0, -7)
    first, second = (_scatter(seed, weeks, 8.5, 0.3) for seed in (6, 7))
    lines = ["Datum;Wert 1;Wert 2", *(f"{stage.day(days)};{first[days]};{second[days]}" for days in weeks)]
    with stage.days_ago(7):
        source = Source("\n".join(lines).encode(), "Doppelbestimmungen.csv")
        run_import(ControlValueImporter(stage.technician, chart=pairs), source, Options())


def fill_drift(stage: Stage) -> None:
    with stage.days_ago(20, hour=7):
        drifting = _chart(stage, "X-6", "X-F", "Demo-Kontrollprobe")
        proposal = charts.limits_from_standard(drifting, level=Decimal(50), limit="r")
        charts.start_period(actor=stage.approver, chart=drifting, proposal=proposal)
    drift = dict(zip(range(5, 0, -1), ("50.4", "50.9", "51.3", "51.4", "52.6"), strict=True))
    _enter(stage, drifting, _scatter(8, range(20, 5, -1), 50, 0.6) | drift)


def fill_bitumen(stage: Stage) -> None:
    """The aluminium beam, its limits and its first three values are from Ellinger's thesis."""
    with stage.days_ago(60, hour=7):
        method = stage.method("DEMO 200", "erfunden", "Vierpunktbiegung, Kontrolle mit Referenzbalken")
        modulus = stage.measurand(method, "Steifigkeitsmodul", "Stiffness modulus", "MPa", "1")
        stage.precision(modulus, R="10 %", r="", clause="erfunden")
        rig = stage.instrument("4PB-1", "Vierpunkt-Biegeprüfstand")
        stage.procedure("4PB", "Vierpunktbiegung", [rig], (modulus, "Asphalt", "1000", "80000"))
        chart = _chart(stage, "4PB", "4PB-1", "Referenzbalken Aluminium", interval_days=14)
        limits = {
            "center": 78000,
            "warning_low": 77274,
            "warning_high": 78726,
            "action_low": 76440,
            "action_high": 79560,
        }
        proposal = charts.limits_as_typed(chart, **{name: Decimal(figure) for name, figure in limits.items()})
        charts.start_period(actor=stage.approver, chart=chart, proposal=proposal)
    _enter(stage, chart, {56: "77546", 42: "77651", 28: "77727", 14: "78090"})
