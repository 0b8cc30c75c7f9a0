"""Two demo labs. The precision figures are published ones; the labs, their people and their records are invented."""

from django.db import transaction
from django.utils import translation

from review.demo import audit, bitumen, cadmium, control, estimates, fuels, reports, states, studies
from review.demo.stage import Stage, create_people


@transaction.atomic
def create_demo() -> None:
    with translation.override("de"):
        people = create_people()
        stage = Stage("demo", "Demo-Labor Kraftstoffe", people)
        states.fill(stage)
        cadmium.fill(stage)
        estimates.fill_budget(stage)
        fuels.fill(stage)
        control.fill_fuels(stage)
        studies.fill_fuels(stage)
        estimates.fill_nordtest(stage)
        reports.fill(stage)
        control.fill_drift(stage)
        audit.fill(stage)
        stage = Stage("demo-bitumen", "Demo-Labor Bitumen", people)
        bitumen.fill(stage)
        control.fill_bitumen(stage)
        studies.fill_bitumen(stage)
