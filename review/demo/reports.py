"""Samples and test reports. The specifications, the customer and the subcontractor are invented."""

import io
from decimal import Decimal
from typing import Any

from common.errors import Unavailable
from methods.models import Procedure
from methods.services.procedures import add_procedure
from reports.models import Report, Sample, Specification
from reports.selectors.content import Composition
from reports.services.drafts import amend_report, draft_report
from reports.services.issuing import issue_confirmed
from reports.services.letterheads import change_letterhead
from reports.services.samples import OtherEntry, add_other_result, add_sample
from reports.services.specifications import LimitEntry, add_specification
from review.demo.stage import Stage

_CUSTOMER = {"customer": "Demo-Tanklager (erfunden)", "customer_address": "Erfundener Weg 2\n00000 Demohafen"}


def _logo() -> bytes:
    """A result with its interval."""
    from PIL import Image, ImageDraw

    picture, file = Image.new("RGB", (300, 300), "white"), io.BytesIO()
    draw = ImageDraw.Draw(picture)
    draw.rounded_rectangle((0, 0, 299, 299), 50, "#0b5c8a")
    for line in ((150, 55, 150, 245), (95, 60, 205, 60), (95, 240, 205, 240)):
        draw.line(line, "white", 16)
    draw.ellipse((115, 115, 185, 185), "white")
    picture.save(file, "PNG")
    return file.getvalue()


def _specification(stage: Stage, sulfur: Procedure, density: Procedure) -> Specification:
    method = stage.method("DEMO 200", "erfunden", "Korrosionswirkung auf Kupfer")
    corrosion = stage.measurand(method, "Kupferkorrosion", "Copper corrosion", "", None)
    copper = add_procedure(actor=stage.approver, code="X-9", title="Beispiel: eine Bewertung", method=method)
    span: dict[str, Any] = {"lower": Decimal(820), "upper": Decimal(845), "rule": "guard-band"}
    return add_specification(
        actor=stage.approver,
        code="DIESEL",
        product="Dieselkraftstoff",
        source="Demo-Liefervertrag (erfunden)",
        rule="iso4259",
        limits=[
            LimitEntry(procedure=sulfur, measurand=sulfur.measurands()[0], upper=Decimal("10.0")),
            LimitEntry(procedure=density, measurand=density.measurands()[0], **span),
            LimitEntry(procedure=copper, measurand=corrosion, accepted=("1a", "1b")),
        ],
    )


def _sample(stage: Stage, code: str, specification: Specification) -> Sample:
    facts = {"description": "Dieselkraftstoff aus Tank 3", "matrix": "Diesel", "condition": "Klar, versiegelt"}
    return add_sample(actor=stage.technician, code=code, specification=specification, **facts, **_CUSTOMER)


def _without_uncertainty(stage: Stage, sample: Sample) -> None:
    rating = OtherEntry(kind="rating", measurand="Kupferkorrosion", method="DEMO 200: erfunden", value="1a")
    foreign: dict[str, Any] = {"method": "DEMO 210: erfunden", "subcontractor": "Demo-Partnerlabor (erfunden)"}
    water = OtherEntry(kind="subcontracted", measurand="Wassergehalt", value="62", unit="mg/kg", **foreign)
    for entry in (rating, water):
        add_other_result(actor=stage.technician, sample=sample, entry=entry)


def _issue(stage: Stage, report: Report) -> Report:
    return issue_confirmed(stage.approver, report, Composition(Report.objects.get(pk=report.pk)).seen)


def fill(stage: Stage) -> None:
    sulfur, density = (Procedure.objects.get(lab=stage.lab, code=code) for code in ("S-20846", "X-7"))
    analyser, pycnometer = sulfur.instruments.get(code="UVF-1"), density.instruments.get()
    with stage.days_ago(15):
        change_letterhead(
            actor=stage.admin, logo=_logo(), footer="Demo-Labor Kraftstoffe · Alle Angaben sind erfunden."
        )
        specification = _specification(stage, sulfur, density)
    with stage.days_ago(3, hour=10):
        waiting = _sample(stage, "DEMO-P2", specification)
        stage.statement(sulfur, analyser, waiting.code, "9,6")
        stage.statement(density, pycnometer, waiting.code, "838,02")
        draft_report(actor=stage.technician, sample=waiting)
        sample = _sample(stage, "DEMO-P1", specification)
        mistyped = stage.statement(sulfur, analyser, sample.code, "6,7")
        stage.statement(density, pycnometer, sample.code, "834,16")
        _without_uncertainty(stage, sample)
    try:
        with stage.days_ago(3, hour=15):
            first = _issue(stage, draft_report(actor=stage.technician, sample=sample))
    except Unavailable:
        return  # without Pango, it stays a draft
    with stage.days_ago(2, hour=14):
        reason = "Zahlendreher beim Schwefelgehalt (erfunden)"
        stage.statement(sulfur, analyser, sample.code, "7,6", supersedes=mistyped, reason=reason)
        _issue(stage, amend_report(actor=stage.technician, report=first, reason=reason))
    with stage.days_ago(2, hour=16):
        # The next morning, its procedure's control chart goes out of control.
        touched = add_sample(actor=stage.technician, code="DEMO-X5", description="Demo-Probe (erfunden)", **_CUSTOMER)
        _issue(stage, draft_report(actor=stage.technician, sample=touched))
