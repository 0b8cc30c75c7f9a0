"""Proficiency tests as their pages and the verification report show them."""

from collections.abc import Sequence
from typing import Any

from django.utils.translation import gettext as _

from common.charts import Chart
from common.display import facts, with_unit
from interlab.charts import proficiency_chart, z_history_chart
from interlab.models import ProficiencyTest
from interlab.selectors.proficiency import counted


def present_test(test: ProficiencyTest) -> dict[str, Any]:
    judgement, unit = test.judge(), test.unit
    is_round = test.kind == ProficiencyTest.Kind.ROUND
    name = str(test.measurand)
    return {
        "test": test,
        "verdict": judgement.verdict(unit),
        "steps": judgement.working(unit),
        "warnings": judgement.warnings,
        "chart": is_round and proficiency_chart(test.value, test.assigned, judgement, unit=unit, name=name),
        "facts": [
            *facts(test, "kind", "procedure", "measurand", "matrix", "measured_on", "reported_on"),
            *test.variables.items(),
            (_("Own result"), with_unit(test.value, unit)),
            (_("Assigned value") if is_round else _("The other lab's result"), with_unit(test.assigned, unit)),
            ("σ_pt", with_unit(test.sigma_pt, unit)),
            *facts(test, "printed_z"),
            (_("Own u"), with_unit(test.u, unit)),
            (_("u of the assigned value"), with_unit(test.u_assigned, unit)),
            *facts(test, "study", "note", "corrective_action"),
        ],
    }


def z_history(tests: Sequence[ProficiencyTest], *, by_procedure: bool = False) -> Chart | None:
    points = [
        (test.reported_on, test.z, test.passed, test.procedure.code if by_procedure else str(test.measurand))
        for test in counted(tests)
        if test.z is not None
    ]
    return z_history_chart(points) if points else None
