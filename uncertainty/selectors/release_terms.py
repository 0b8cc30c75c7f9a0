"""The `terms` of a release: what it covers and rests on, as standing and statements read it."""

from datetime import datetime
from typing import Any

from common.hashing import plain
from interlab.models import ProficiencyTest
from methods.models import ControlChart, Measurand, Verification
from uncertainty.selectors.procedure_file import ProcedureFile


def _coverage(file: ProcedureFile, measurand: Measurand) -> dict[str, Any]:
    estimate, validation = file.estimates[measurand], file.validations.get(measurand)
    return {
        "measurand": measurand.pk,
        "name": measurand.name,
        "estimate": estimate and estimate.pk,
        "scope": [[span.matrix, span.low, span.high] for span in file.procedure.scope_of(measurand.pk)],
        "limits": {} if validation is None else validation.quantification_limits(),
    }


def _sources(file: ProcedureFile, model: Any) -> list[int]:
    """The ids of the records of this kind that an estimate or a finding was worked out from."""
    kind = model._meta.label_lower
    of_estimates = {pk for each in file.estimates.values() if each for pk in each.source_ids(kind)}
    return sorted(of_estimates | {each.pk for each in file.proofs if isinstance(each, model)})


def release_terms(
    file: ProcedureFile,
    *,
    verified_since: datetime,
    checks: list[Verification],
    charts: list[ControlChart],
    tests: list[ProficiencyTest],
) -> dict[str, Any]:
    estimated = [measurand for measurand, estimate in file.estimates.items() if estimate]
    return plain(
        {
            "instruments": sorted(each.pk for each in file.instruments),
            "measurands": [_coverage(file, measurand) for measurand in file.estimates],
            "siblings": file.siblings,
            "verified_since": verified_since,
            "yes_no": file.is_yes_no,
            "findings": sorted(each.pk for each in file.findings),
            "precision": sorted(each.pk for measurand in estimated for each in measurand.current_precision()),
            "checks": [each.pk for each in checks],
            "charts": sorted(each.pk for each in charts),
            "sources": {"checks": _sources(file, Verification), "tests": _sources(file, ProficiencyTest)},
            "tests": sorted(each.pk for each in tests),
        }
    )
