"""Single statements for a LIMS. Those that arrive together are committed together, and each is judged by itself."""

from collections.abc import Callable
from dataclasses import dataclass, field

from django.utils import timezone, translation

from common.access import Permission
from common.errors import Refusal, or_refusal
from labs.models import AuditEntry
from labs.selectors.codes import Codes
from labs.services.audit import append, batch_entry
from labs.services.idempotency import Request, once_each
from labs.services.shared_turns import SharedTurns
from uncertainty.models import Statement
from uncertainty.services.statements import Measurement, draft_as_read, seal_and_insert


@dataclass(frozen=True, eq=False, kw_only=True)
class Order(Request):
    read: Callable[[Codes], Measurement]
    answer: Callable[[Statement], bytes]
    language: str | None = field(default_factory=translation.get_language)


def _draft(order: Order) -> Statement:
    with translation.override(order.language):
        return draft_as_read(order.actor, order.read)


def _issue(orders: list[Order]) -> list[bytes | Refusal]:
    """Two corrections of one statement fail together on its unique column, and are then tried one by one."""
    with timezone.override(orders[0].actor.lab.zone):
        drafts = {order: or_refusal(_draft, order) for order in orders}
        if good := {order: each for order, each in drafts.items() if isinstance(each, Statement)}:
            seal_and_insert(list(good.values()))
            issued = AuditEntry.Action.ISSUED
            append(
                *(batch_entry(order.actor, issued, [each], [each.hash], each.reason) for order, each in good.items())
            )
        return [each if isinstance(each, Refusal) else order.answer(each) for order, each in drafts.items()]


_turns: SharedTurns[Order, bytes] = SharedTurns(lambda orders: once_each(orders, _issue))


def issue_order(order: Order) -> bytes:
    """Gives the answer, or the first one to its key."""
    order.actor.require(Permission.RECORD)
    return _turns.run(order.actor.lab, order)
