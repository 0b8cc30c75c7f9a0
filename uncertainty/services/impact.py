from typing import Any

from common.errors import Invalid, Stale
from common.messages import Message
from labs.actors import Actor
from labs.models import AuditEntry, Signature
from labs.models.evidence import pointing_at
from labs.services import records
from methods.services.signing import add_signature, signing
from uncertainty.models import ImpactDecision
from uncertainty.selectors.impact import Impact, impact_of


def as_shown(impact: Impact) -> str:
    return f"{impact.count}:{impact.last_statement}"


def decide_impact(*, actor: Actor, fault: Any, outcome: str, reason: str, password: str, seen: str) -> ImpactDecision:
    records.require_reason(reason)
    with signing(actor, password):
        impact = impact_of(records.fresh(actor, fault))
        if impact is None or not impact.count:
            raise Invalid(Message("This touches no statement."))
        if seen != as_shown(impact):
            raise Stale(Message("This has changed since you opened it. Read it again before you sign."))
        covered = {"outcome": outcome, "count": impact.count, "last_statement": impact.last_statement}
        decision = records.create(actor, ImpactDecision, covered | pointing_at(fault), reason=reason)
        signature = add_signature(actor, decision, Signature.Meaning.IMPACT, impact.procedures, reason=reason)
        return records.change(actor, decision, {"signature": signature}, action=AuditEntry.Action.SIGNED)
