"""The lab `demo-bitumen`. r and R are from Christine Ellinger, "Messunsicherheit ausgewählter Bitumen- und
Asphaltprüfungen" (diploma thesis, TU Wien)."""

from decimal import Decimal

from methods.services.procedures import change_procedure
from review.demo.stage import FOUNDED, Stage

CREDIT = "nach C. Ellinger, Diplomarbeit, TU Wien"


def fill(stage: Stage) -> None:
    with stage.days_ago(FOUNDED, hour=10):
        method = stage.method("EN 14771", "2005", "Biegekriechsteifigkeit, Biegebalkenrheometer")
        stiffness = stage.measurand(method, "Biegekriechsteifigkeit", "Flexural creep stiffness", "MPa", None)
        m_value = stage.measurand(method, "m-Wert", "m-value", "", None)
        stage.precision(stiffness, R="27 %", r="9 %", clause=CREDIT)
        stage.precision(m_value, R="13 %", r="4 %", clause=CREDIT)
        rheometer = stage.instrument("BBR-1", "Biegebalkenrheometer")
        bending = stage.procedure(
            "BBR-14771",
            "Kälteverhalten",
            [rheometer],
            (stiffness, "Bitumen", "30", "1000"),
            (m_value, "Bitumen", "0.2", "0.6"),
        )

        method = stage.method("EN 12697-5", "2002", "Rohdichte von Asphalt")
        density = stage.measurand(method, "Rohdichte", "Maximum density", "kg/m³", "1")
        stage.precision(density, R="22", r="", matrix="Asphalt in Wasser", clause=CREDIT)
        stage.precision(density, R="42", r="", matrix="Asphalt in Lösemittel", clause=CREDIT)
        pycnometer = stage.instrument("PYK-1", "Pyknometer")
        densities = stage.procedure(
            "RD-12697",
            "Rohdichte",
            [pycnometer],
            (density, "Asphalt in Wasser", "2000", "3000"),
            (density, "Asphalt in Lösemittel", "2000", "3000"),
        )
    with stage.days_ago(300):
        reason = "Beide Messgrößen stammen aus derselben Kriechkurve."
        bending = change_procedure(actor=stage.approver, procedure=bending, siblings_reason=reason)
        # Ellinger's duplicates of stiffness at −12 °C, and her three operators' duplicates of density.
        few = {"in_pairs": True, "few_reason": "Mehr Doppelbestimmungen sind nicht veröffentlicht.", "note": CREDIT}
        stage.check(bending, rheometer, "98.7 104 130 125", measurand=stiffness, **few)
        water = {"matrix": "Asphalt in Wasser", "tolerance": Decimal(22)}
        few["note"] = f"Werte {CREDIT}; die Grenze ist erfunden."
        stage.check(densities, pycnometer, "2535.8 2548.1 2533.0 2522.8 2507.2 2524.8", **water, **few)
    stage.round(bending, 290, "142", "135", measurand=stiffness)
    comparison = {"kind": "comparison", "provider": "Demo-Partnerlabor", "matrix": "Asphalt in Wasser"}
    stage.round(densities, 290, "2531", "2540", **comparison)
    with stage.days_ago(280):
        stage.release(bending)
        stage.release(densities)
    with stage.days_ago(6):
        stage.statement(densities, pycnometer, "DEMO-101", "2535,8", matrix="Asphalt in Wasser")
    with stage.days_ago(3):
        stage.statement(bending, rheometer, "DEMO-102", "0,352", measurand="m-Wert")
        stage.statement(bending, rheometer, "DEMO-102", "127,5", measurand="Biegekriechsteifigkeit", replicates=2)
