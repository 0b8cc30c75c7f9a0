"""One procedure in each further state. Their method and its r and R are invented."""

from labs.services.instruments import record_event
from methods.services.procedures import record_change
from review.demo.stage import FOUNDED, PASSWORD, Stage
from uncertainty.services.releases import withdraw_release

_SERIES = "50.4 49.6 50.9 50.1 49.2 50.3 49.8 50.6 49.5 50.0"
_STATES = (
    "Eignungsprüfung nicht bestanden",
    "Prüfung wartet auf Unterschrift",
    "Bereit zur Freigabe",
    "Zurückgezogen",
    "In Vorbereitung",
    "Regelkarte außer Kontrolle",
)


def fill(stage: Stage) -> None:
    with stage.days_ago(FOUNDED, hour=10):
        method = stage.method("DEMO 100", "erfunden", "Erfundene Prüfnorm, nur zum Ausprobieren")
        measurand = stage.measurand(method, "Demo-Gehalt", "Demo content", "mg/l", "0.1")
        stage.precision(measurand, R="0,9 X^0,5", r="0,3 X^0,5", span=("5", "200"), clause="erfunden")
        instruments = [stage.instrument(f"X-{letter}", "Demo-Gerät") for letter in "ABCDEF"]
        procedures = [
            stage.procedure(f"X-{number}", f"Beispiel: {title}", [instrument], (measurand, "Demo-Probe", "5", "200"))
            for number, (title, instrument) in enumerate(zip(_STATES, instruments, strict=True), 1)
        ]
    failing, repaired, _ready, withdrawn, new, drifting = procedures
    for procedure, instrument in zip(procedures, instruments, strict=True):
        if procedure == new:
            continue
        with stage.days_ago(200):
            stage.check(procedure, instrument, _SERIES)
        stage.round(procedure, 190, "48.8", "50.0")
    with stage.days_ago(180):
        *_, release = (stage.release(procedure) for procedure in (failing, repaired, drifting, withdrawn))
    with stage.days_ago(60):
        record_change(actor=stage.technician, procedure=withdrawn, kind="reagent", note="Anderes Lösemittel")
        withdraw_release(actor=stage.approver, release=release, password=PASSWORD, reason="Wird nicht mehr angeboten.")
    for number, days in enumerate((70, 40, 20), 1):
        with stage.days_ago(days):
            stage.statement(failing, instruments[0], f"DEMO-X{number}", f"{40 + 7 * number},5")
    for number, days in enumerate((4, 2), 4):
        with stage.days_ago(days, hour=11):
            stage.statement(drifting, instruments[5], f"DEMO-X{number}", f"{40 + 7 * number},5")
    failed = stage.round(failing, 8, "57.9", "50.0")
    with stage.days_ago(7):
        stage.answer(failed, "Demo-Gehalt in der Eignungsprüfung zu hoch", signed=False, cause="Wird untersucht.")
    with stage.days_ago(3):
        record_event(actor=stage.technician, instrument=instruments[1], kind="repair", note="Detektor getauscht")
    with stage.days_ago(2):
        stage.check(repaired, instruments[1], _SERIES)
