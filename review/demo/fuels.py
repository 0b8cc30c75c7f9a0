"""The lab `demo`. R for sulfur is from FAM LF 001 (Fachausschuss Mineralöl- und Brennstoffnormung)."""

from review.demo.stage import FOUNDED, Stage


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
    for number, value in enumerate(("7,9", "9,6", "<3", "48,2", "6,4", "8,1"), 1):
        with stage.days_ago(14 - 2 * number):
            last = stage.statement(procedure, first, f"DEMO-{number:03}", value)
    with stage.days_ago(2, hour=11):
        stage.statement(procedure, first, "DEMO-006", "8,7", supersedes=last, reason="Übertragungsfehler (erfunden)")
