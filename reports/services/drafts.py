"""A report before it is signed."""

from collections.abc import Iterable
from typing import Any

from common.access import Permission
from common.errors import Invalid
from common.messages import Message
from labs.actors import Actor
from labs.services import records
from labs.services.audit import writing
from reports.models import OtherResult, Report, Sample
from uncertainty.models import Statement

MAX_RESULTS = 500


def require_draft(report: Report) -> None:
    if report.issued_at:
        raise Invalid(Message("Report %(number)s has already been issued.", number=report.number))


def current_results(report: Report) -> dict[str, list[Any]]:
    """The report's results, with each corrected one replaced by its correction."""
    statements = []
    for statement in report.statements.prefetch_related("correction"):
        while statement.superseded_by:
            statement = statement.superseded_by
        if statement.sample == report.sample.code:
            statements.append(statement)
    return {"statements": statements, "others": list(report.others.filter(voided_at=None))}


def carried_over(report: Report) -> dict[str, Any]:
    """What an amendment begins with."""
    kept = {name: getattr(report, name) for name in ("language", "form", "deviations", "remarks")}
    return kept | current_results(report)


def _checked(sample: Sample, statements: Iterable[Statement], others: Iterable[OtherResult]) -> dict[str, list[Any]]:
    statements, others = list(statements), list(others)
    if any(each.sample != sample.code for each in statements):
        raise Invalid(Message("A report holds only results of its own sample."), field="statements")
    if any(each.sample_id != sample.pk for each in others):
        raise Invalid(Message("A report holds only results of its own sample."), field="others")
    if len(statements) + len(others) > MAX_RESULTS:
        raise Invalid(Message("A report holds at most %(most)s results.", most=MAX_RESULTS), field="statements")
    return {"statements": statements, "others": others}


def draft_report(
    *,
    actor: Actor,
    sample: Sample,
    statements: Iterable[Statement] | None = None,
    others: Iterable[OtherResult] | None = None,
    **fields: Any,
) -> Report:
    """With all valid results of the sample, unless they are named."""
    with writing(actor, Permission.RECORD):
        records.require_own(actor, sample, "sample")
        results = _checked(
            sample,
            sample.valid_statements()[: MAX_RESULTS + 1] if statements is None else statements,
            sample.valid_others() if others is None else others,
        )
        if not (any(results.values()) or fields.get("amends")):
            raise Invalid(Message("A report needs at least one result."), field="statements")
        return records.create(actor, Report, {"language": actor.lab.language, "sample": sample} | fields | results)


def amend_report(*, actor: Actor, report: Report, reason: str, **fields: Any) -> Report:
    """A draft that will replace the report. What is not given stays as it was, with corrections taken over."""
    records.require_reason(reason)
    with writing(actor, Permission.RECORD):
        old = records.fresh(actor, report)
        if not old.issued_at:
            raise Invalid(Message("A draft needs no amendment: edit it."))
        if old.successor:
            raise Invalid(Message("This report already has an amendment: %(report)s.", report=str(old.successor)))
        given = carried_over(old) | fields
        return draft_report(actor=actor, sample=old.sample, amends=old, reason=reason, **given)


def change_draft(*, actor: Actor, report: Report, revision: int | None = None, **fields: Any) -> Report:
    with writing(actor, Permission.RECORD):
        draft = records.fresh(actor, report)
        require_draft(draft)
        if draft.amends_id:
            records.require_reason(fields.get("reason", draft.reason))
        results = _checked(
            draft.sample, fields.get("statements", draft.statements.all()), fields.get("others", draft.others.all())
        )
        return records.change(actor, draft, fields | results, revision=revision)


def discard_draft(*, actor: Actor, report: Report) -> None:
    with writing(actor, Permission.RECORD):
        require_draft(records.fresh(actor, report))
        records.remove(actor, report)
