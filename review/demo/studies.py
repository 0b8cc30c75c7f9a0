"""The 2005 ring trial of the Arbeitsgemeinschaft der Bitumen-Industrie on bitumen B 50/70, as printed in Christine
Ellinger's thesis, and her three operators' densities."""

from decimal import Decimal
from pathlib import Path
from random import Random

from common.tables import Options, Source
from interlab.models import Study
from interlab.services import studies
from interlab.services.study_import import StudyImporter
from labs.jobs import File, add_finished
from labs.services.importing import run_import
from review.demo.bitumen import CREDIT
from review.demo.stage import Stage

_DATA = Path(__file__).parent / "data"
_NOTE = f"Ringversuch 2005 der Arbeitsgemeinschaft der Bitumen-Industrie, {CREDIT}."


def _imported(stage: Stage, file: str, quantity: str, unit: str) -> Study:
    importer = StudyImporter(stage.technician, title=f"B 50/70: {quantity}", quantity=quantity, unit=unit, note=_NOTE)
    return run_import(importer, Source((_DATA / file).read_bytes(), file), Options())[1]


def fill_bitumen(stage: Stage) -> None:
    with stage.days_ago(40):
        operators = {"A": ("2535.8", "2548.1"), "B": ("2533.0", "2522.8"), "C": ("2507.2", "2524.8")}
        cells = {name: [Decimal(each) for each in pair] for name, pair in operators.items()}
        named = {
            "title": "Rohdichte: drei Prüfpersonen",
            "quantity": "Rohdichte",
            "unit": "kg/m³",
            "note": f"Werte {CREDIT}",
        }
        studies.add_study(actor=stage.technician, levels={"1": cells}, kind=Study.Kind.OPERATORS, **named)
        _imported(stage, "phase-angle-b50-70.csv", "Phasenwinkel δ", "°")
        modulus = _imported(stage, "shear-modulus-b50-70.csv", "Schermodul G*", "Pa")
        studies.finish_study(actor=stage.approver, study=modulus)
        _imported(stage, "penetration-b50-70.csv", "Nadelpenetration", "0,1 mm")


def fill_fuels(stage: Stage) -> None:
    """An invented round with enough levels for the fits, and one lab to exclude."""
    random = Random(11)
    levels = {}
    for name, level in {"A": 10, "B": 25, "C": 60, "D": 150}.items():
        s_r = 0.1 * level**0.5
        biases = {f"L{number:02}": random.gauss(0, 2.6 * s_r) for number in range(1, 15)} | {"L07": 16 * s_r}
        levels[name] = {
            lab: [Decimal(f"{level + bias + random.gauss(0, s_r):.1f}") for _ in range(3)]
            for lab, bias in biases.items()
        }
    with stage.days_ago(30):
        named = {"title": "Demo-Ringversuch (erfunden)", "quantity": "Demo-Gehalt", "unit": "mg/l", "own_code": "L03"}
        study = studies.add_study(actor=stage.technician, levels=levels, held_on=stage.day(45), **named)
        studies.exclude(actor=stage.technician, study=study, participant="L07", reason="Falsch kalibriert (erfunden)")
        studies.finish_study(actor=stage.approver, study=study)
        method = stage.method("DEMO 101", "erfunden", "Erfundene Prüfnorm ohne eigene Präzisionsangaben")
        measurand = stage.measurand(method, "Demo-Gehalt", "Demo content", "mg/l", "0.1")
        ends = {"low": Decimal(10), "high": Decimal(150)}
        studies.precision_from_study(actor=stage.approver, study=study, measurand=measurand, fit="power", **ends)
    sheet = File("demo-ringversuch.txt", b"Erfundenes Ergebnis eines Auftrags.\n", "text/plain")
    add_finished(actor=stage.technician, title="Beispiel für einen Auftrag", result=sheet)
