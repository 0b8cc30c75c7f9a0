"""Issuing statements: one or many, all or nothing, or each row by itself."""

import time
from collections.abc import Callable, Mapping

from common.access import Permission
from common.errors import Refusal, RowRefusals, TooLarge, or_refusal
from common.messages import Message
from common.queries import Lookup, insert
from labs.actors import Actor, system_actor
from labs.models import AuditEntry, Lab
from labs.selectors.codes import Codes
from labs.services.audit import check_batch_size, log_batch, writing
from labs.services.keeping import kept
from labs.services.records import fresh, require_own
from methods.models import Procedure
from uncertainty.models import Statement
from uncertainty.selectors.gate import Gates
from uncertainty.services.drafting import Drafting, Measurement

# Other writes wait for a batch, and a formula can be made slow.
MAX_BATCH_SECONDS = 15
_FEW = 8

_PROCEDURES = Lookup(Procedure.objects.all(), "id")


def seal_and_insert(statements: list[Statement]) -> None:
    """The caller logs them."""
    for statement in statements:
        statement.hash = statement.computed_hash()
        # Spares a query per row when the answer says that nothing supersedes it.
        Statement.correction.related.set_cached_value(statement, None)
    if len(statements) <= _FEW:
        insert(*statements)
    else:
        Statement.objects.bulk_create(statements, batch_size=1000)


def _store(actor: Actor, statements: list[Statement]) -> list[Statement]:
    seal_and_insert(statements)
    reasons = "\n".join(dict.fromkeys(each.reason for each in statements if each.reason))
    log_batch(actor, AuditEntry.Action.ISSUED, statements, [each.hash for each in statements], reasons)
    return statements


def draft_statement(*, actor: Actor, measurement: Measurement) -> Statement:
    return Drafting(actor, [measurement]).draft(measurement)


def _kept_gates(actor: Actor, procedure: Procedure) -> Gates:
    """They answer for any moment. Only what is overdue depends on the day."""
    require_own(actor, procedure, "procedure")
    lab = kept(actor.lab, Lab, lambda: fresh(actor, actor.lab))

    def read() -> Gates:
        return Gates(lab, set(_PROCEDURES.grouped([procedure.pk])[procedure.pk]), since=None)

    return kept(lab, (Gates, procedure.pk, lab.today()), read)


def _draft_in_turn(actor: Actor, measurement: Measurement) -> Statement:
    # A correction can name an instrument that the gates do not know.
    gates = None if measurement.supersedes else _kept_gates(actor, measurement.procedure)
    return Drafting(actor, [measurement], gates).draft(measurement)


def draft_as_read(actor: Actor, read: Callable[[Codes], Measurement]) -> Statement:
    """For a measurement that names its procedure and instrument by their codes. Call it in a turn, before any write."""
    return _draft_in_turn(actor, read(kept(actor.lab, Codes, lambda: Codes(system_actor(actor.lab)))))


def issue_statement(*, actor: Actor, measurement: Measurement) -> Statement:
    with writing(actor, Permission.RECORD):
        return _store(actor, [_draft_in_turn(actor, measurement)])[0]


def issue_as_read(*, actor: Actor, read: Callable[[Codes], Measurement]) -> Statement:
    with writing(actor, Permission.RECORD):
        return _store(actor, [draft_as_read(actor, read)])[0]


def draft_each(*, actor: Actor, rows: Mapping[int, Measurement | Refusal]) -> dict[int, Statement | Refusal]:
    """`rows` are keyed by the number that an error should name. One that could not be read comes as its refusal."""
    check_batch_size(rows)
    outcomes: dict[int, Statement | Refusal] = {}
    drafting = Drafting(actor, [each for each in rows.values() if isinstance(each, Measurement)])
    deadline = time.monotonic() + MAX_BATCH_SECONDS
    for row, measured in rows.items():
        if time.monotonic() > deadline:
            raise TooLarge(Message("This batch takes too long to compute. Send it in smaller parts."))
        outcomes[row] = measured if isinstance(measured, Refusal) else or_refusal(drafting.draft, measured)
    return outcomes


def draft_statements(*, actor: Actor, rows: Mapping[int, Measurement | Refusal]) -> list[Statement]:
    """Every row, or else one refusal with the faults of all."""
    refusals, statements = RowRefusals(), []
    for row, outcome in draft_each(actor=actor, rows=rows).items():
        if isinstance(outcome, Refusal):
            refusals.add(row, outcome)
        else:
            statements.append(outcome)
    refusals.raise_any()
    return statements


def issue_statements(*, actor: Actor, rows: Mapping[int, Measurement | Refusal]) -> list[Statement]:
    with writing(actor, Permission.RECORD):
        return _store(actor, draft_statements(actor=actor, rows=rows))


def issue_each(*, actor: Actor, rows: Mapping[int, Measurement | Refusal]) -> dict[int, Statement | Refusal]:
    """Stores the good rows together, and gives each of the others its refusal."""
    with writing(actor, Permission.RECORD):
        outcomes = draft_each(actor=actor, rows=rows)
        if good := [each for each in outcomes.values() if isinstance(each, Statement)]:
            _store(actor, good)
        return outcomes
