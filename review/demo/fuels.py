"""The lab `demo`. R for sulfur is from FAM LF 001 (Fachausschuss Mineralöl- und Brennstoffnormung)."""

from decimal import Decimal

from interlab.services.proficiency import add_plan
from labs.models import Instrument
from labs.services.attachments import attach
from labs.services.instruments import record_event
from methods.models import Procedure
from methods.services.procedures import change_procedure
from review.demo.stage import FOUNDED, Stage

_SERIES = "9.04 9.18 9.03 8.54 9.21 9.07 8.77 9.11 9.04 9.02"
_OTHER_SERIES = "8.86 9.31 8.92 9.15 8.71 9.24 9.02 8.83 9.36 8.97"


def _evidence(stage: Stage, procedure: Procedure, first: Instrument, second: Instrument) -> None:
    with stage.days_ago(1190):
        instruction = b"Erfundene Arbeitsanweisung nach DIN EN ISO 20846: 2012-01.\n"
        attach(actor=stage.approver, record=procedure, name="AA-S-20846.txt", content=instruction)
        material = stage.material("Schwefel in Diesel", "10.0", "0.3", "mg/kg", expires_in=400)
        stage.check(procedure, first, _SERIES, material="Diesel, Rückstellprobe")
        stage.check(procedure, first, "10.15 10.13 9.73 9.90 10.08 9.82 10.07 10.13", reference_material=material)
    with stage.days_ago(1185):
        _with_instruments(stage, procedure, first)
        stage.release(procedure)
    stage.round(procedure, 1000, "8.9", "8.2")
    failed = stage.round(procedure, 820, "10.1", "8.4")
    with stage.days_ago(816):
        stage.answer(
            failed,
            "Schwefel in der Eignungsprüfung zu hoch",
            signed=True,
            cause="Eine Kalibrierlösung war eingedunstet.",
            action="Neu angesetzt und kalibriert; die Lösungen werden nun monatlich ersetzt.",
            effect="Im fraglichen Zeitraum wurden keine Ergebnisse ausgestellt.",
        )
    stage.round(procedure, 640, "7.3", "7.6")
    stage.round(procedure, 460, "9.5", "9.1")
    with stage.days_ago(400):
        _with_instruments(stage, procedure, first, second)
        stage.check(procedure, second, _OTHER_SERIES, material="Diesel, Rückstellprobe")
    with stage.days_ago(398):
        stage.release(procedure)
        add_plan(
            actor=stage.approver,
            procedure=procedure,
            provider="Demo-Anbieter",
            interval_months=6,
            first_due=stage.day(280),
        )
    stage.round(procedure, 280, "6.4", "6.9")
    stage.round(procedure, 100, "8.7", "8.5", sigma_pt=Decimal("0.7"), u=Decimal("0.76"), u_assigned=Decimal("0.12"))
    with stage.days_ago(345):
        record_event(
            actor=stage.technician,
            instrument=first,
            kind="calibration",
            note="Jahreskalibrierung",
            next_due=stage.day(-20),
        )
    with stage.days_ago(4):
        record_event(actor=stage.technician, instrument=second, kind="firmware", note="Firmware 4.2 eingespielt")


def _with_instruments(stage: Stage, procedure: Procedure, *instruments: Instrument) -> None:
    change_procedure(actor=stage.approver, procedure=procedure, instruments=instruments)


def fill(stage: Stage) -> None:
    with stage.days_ago(FOUNDED, hour=10):
        method = stage.method("DIN EN ISO 20846", "2012-01", "Schwefelgehalt von Kraftstoffen, UV-Fluoreszenz")
        sulfur = stage.measurand(method, "Schwefelgehalt", "", "mg/kg", "0.1")
        stage.precision(
            sulfur,
            R="0,1120x + 1,12",
            r="0,0553x + 0,55",
            span=("3", "60"),
            matrix="Diesel",
            clause="R nach FAM LF 001; r und Bereich nicht an der Norm geprüft",
        )
        first, second = (stage.instrument(code, "UV-Fluoreszenz-Analysator") for code in ("UVF-1", "UVF-2"))
        procedure = stage.procedure("S-20846", "Schwefelgehalt", [first, second], (sulfur, "Diesel", "3", "60"))
    _evidence(stage, procedure, first, second)
    for number, value in enumerate(("7,9", "9,6", "<3", "48,2", "6,4", "8,1"), 1):
        with stage.days_ago(14 - 2 * number):
            last = stage.statement(procedure, first, f"DEMO-{number:03}", value)
    with stage.days_ago(2, hour=11):
        stage.statement(procedure, first, "DEMO-006", "8,7", supersedes=last, reason="Übertragungsfehler (erfunden)")
