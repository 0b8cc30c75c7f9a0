"""Two demo labs. The precision figures are published ones; the labs, their people and their records are invented."""

from django.db import transaction
from django.utils import translation

from review.demo import bitumen, fuels
from review.demo.stage import Stage, create_people


@transaction.atomic
def create_demo() -> None:
    with translation.override("de"):
        people = create_people()
        fuels.fill(Stage("demo", "Demo-Labor Kraftstoffe", people))
        bitumen.fill(Stage("demo-bitumen", "Demo-Labor Bitumen", people))
