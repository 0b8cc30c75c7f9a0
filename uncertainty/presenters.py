"""A release as the signer, its page and the verification report show it: from the snapshot alone."""

from typing import Any

from django.utils.translation import gettext as _

from common.display import facts
from interlab.models import ProficiencyTest
from interlab.presenters import present_test, z_history
from interlab.selectors.proficiency import counted, zeta_warnings
from labs.models import Attachment, CorrectiveAction, Instrument, InstrumentEvent, Lab
from labs.snapshots import Thawed
from methods.models import (
    ControlChart,
    ControlMeasure,
    PrecisionStatement,
    Procedure,
    ProcedureChange,
    ScopeEntry,
    Verification,
)
from methods.presenters import present_check
from uncertainty.estimate_presenters import present_estimate
from uncertainty.models import Estimate, Finding, Validation
from uncertainty.selectors.validation import lines_of
from uncertainty.validation_presenters import present_validation


def _measurand(estimate: Estimate, records: Thawed) -> dict[str, Any]:
    entries = [each for each in records.all(ScopeEntry) if each.measurand_id == estimate.measurand_id]
    precision = [each for each in records.all(PrecisionStatement) if each.measurand_id == estimate.measurand_id]
    return present_estimate(estimate, [entry.span for entry in entries], precision)


def _validation(validation: Validation, records: Thawed, terms: dict[str, Any]) -> dict[str, Any]:
    entries = [each for each in records.all(ScopeEntry) if each.measurand_id == validation.measurand_id]
    findings = [each for each in records.all(Finding) if each.validation_id == validation.pk]
    limits = next(each["limits"] for each in terms["measurands"] if each["measurand"] == validation.measurand_id)
    return present_validation(validation, lines_of(validation, entries, findings), limits, in_full=True)


def present_snapshot(snapshot: dict[str, Any]) -> dict[str, Any]:
    records, terms = Thawed(snapshot["records"]), snapshot["terms"]
    (procedure,), (lab,) = records.all(Procedure), records.all(Lab)
    tests = counted(records.all(ProficiencyTest))
    instruments = [each for each in records.all(Instrument) if each.pk in terms["instruments"]]
    happenings = [*records.all(InstrumentEvent), *records.all(ProcedureChange)]
    return {
        "lab": lab,
        "procedure": procedure,
        "software": snapshot["software"],
        "facts": [
            (_("Procedure"), str(procedure)),
            (_("Method"), " – ".join(filter(None, (str(procedure.method), procedure.method.title)))),
            (_("Work instruction"), procedure.instruction),
            *(
                (
                    _("Instrument %(code)s") % {"code": each.code},
                    ", ".join(filter(None, (each.name, each.manufacturer, each.serial_number))),
                )
                for each in instruments
            ),
            *(facts(procedure, "siblings_reason") if terms["siblings"] else ()),
        ],
        "scope": records.all(ScopeEntry),
        "validations": [_validation(each, records, terms) for each in records.all(Validation)],
        "measurands": [_measurand(estimate, records) for estimate in records.all(Estimate)],
        "checks": [
            present_check(each) for each in sorted(records.all(Verification), key=lambda c: (c.kind, c.instrument.code))
        ],
        "tests": [present_test(test) for test in tests if test.pk in terms["tests"]],
        "all_tests": tests,
        "z_chart": z_history(tests) if len(tests) > 1 else None,
        "zeta_warnings": zeta_warnings(tests),
        "actions": [(each, facts(each, "cause", "action", "effect")) for each in records.all(CorrectiveAction)],
        "control_plan": records.all(ControlMeasure),
        "reference_charts": records.all(ControlChart),
        "happenings": sorted((each for each in happenings if each.suspends), key=lambda each: each.at),
        "attachments": list({each.sha256: each for each in records.all(Attachment)}.values()),
    }
