"""Everything that a release freezes."""

from importlib.metadata import version
from typing import Any

from django.db.models import Q

from labs.models import Attachment, Documented, InstrumentEvent
from labs.models.evidence import pointing_at
from labs.snapshots import freeze
from methods.models import Verification
from uncertainty.selectors.checklist import Checklist
from uncertainty.selectors.estimates import source_records

FORMAT = 1


def resting_on(checklist: Checklist) -> list[Documented]:
    """The records that the signature locks."""
    checks = checklist.signed_checks
    materials = {check.reference_material for check in checks if check.reference_material}
    tests = [test for test in checklist.tests if test.pk in checklist.terms["tests"]]
    sources = [each for estimate in filter(None, checklist.estimates.values()) for each in source_records(estimate)]
    behind = [each for each in (*sources, *checklist.findings, *checklist.proofs) if isinstance(each, Documented)]
    return list(dict.fromkeys([checklist.procedure, *checks, *materials, *tests, *behind]))


def _attachments(checklist: Checklist) -> list[Attachment]:
    belonging = Q()
    for record in resting_on(checklist):
        belonging |= Q(**pointing_at(record))
    return list(Attachment.objects.filter(belonging))


def take_snapshot(checklist: Checklist) -> dict[str, Any]:
    """The same records give the same snapshot, so its hash shows whether anything changed under a signer's eyes."""
    procedure, checks, tests = (
        checklist.procedure,
        [each for each in resting_on(checklist) if isinstance(each, Verification)],
        checklist.tests,
    )
    actions = {each.corrective_action for each in tests if each.corrective_action}
    shown = [
        *resting_on(checklist),
        *(
            checklist.lab,
            procedure.method,
            *checklist.measurands,
            *procedure.scope.all(),
            *procedure.control_plan.all(),
        ),
        *(statement for measurand in checklist.measurands for statement in measurand.current_precision()),
        *filter(None, checklist.estimates.values()),
        *(each.validation for each in checklist.validations.values()),
        *checklist.instruments,
        *InstrumentEvent.objects.filter(instrument__in=checklist.instruments, voided_at=None),
        *procedure.changes.filter(voided_at=None),
        *(check.instrument for check in checks),
        *(check.reference_material for check in checks if check.reference_material),
        *tests,
        *checklist.procedure.charts.filter(pk__in=checklist.terms["charts"]),
        *(each.measurand for each in (*checks, *tests)),
        *actions,
        *(action.signature for action in actions if action.signature),
        *_attachments(checklist),
    ]
    return {"format": FORMAT, "software": version("messwerk"), "terms": checklist.terms, "records": freeze(shown)}
