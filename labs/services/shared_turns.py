"""Writes of one kind that wait for the same lab in one process share a turn, and so its round trips and its commit.

The first thread leads: it waits for the lab's lock, and then does the work of all that have lined up by then. None is
answered before the commit.
"""

import threading
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from django.db import transaction

from labs.models import Lab
from labs.services.turns import taking_turn

T = TypeVar("T")
R = TypeVar("R")


@dataclass
class _Ticket(Generic[T, R]):
    order: T
    is_called: bool = False
    # None if the shared turn has stored nothing, for a reason that may lie with another order.
    outcome: R | BaseException | None = None


@dataclass
class _Line:
    waiting: list[_Ticket] = field(default_factory=list)
    has_leader: bool = False
    changed: threading.Condition = field(default_factory=threading.Condition)

    def leads(self, ticket: _Ticket) -> bool:
        """Waits until another thread has dealt with the ticket, or this one has to."""
        with self.changed:
            self.waiting.append(ticket)
            self.changed.wait_for(lambda: ticket.is_called or not self.has_leader)
            if not ticket.is_called:
                self.has_leader = True
            return not ticket.is_called

    def take(self) -> list[_Ticket]:
        with self.changed:
            taken, self.waiting = self.waiting, []
            return taken

    def call(self, tickets: list[_Ticket]) -> None:
        with self.changed:
            for ticket in tickets:
                ticket.is_called = True
            self.has_leader = False
            self.changed.notify_all()


class SharedTurns(Generic[T, R]):
    """`work` gives each order its result, or the exception that refuses it, and then has written nothing for it.

    It runs in any of the threads, so an order has to bring its own actor and language.
    """

    def __init__(self, work: Callable[[list[T]], Sequence[R | Exception]]) -> None:
        self._work = work
        self._lines: defaultdict[int, _Line] = defaultdict(_Line)
        self._between_labs = threading.Lock()

    def run(self, lab: Lab, order: T) -> R:
        ticket: _Ticket[T, R] = _Ticket(order)
        # Within a caller's transaction, nothing would be committed for the others.
        if transaction.get_autocommit():
            with self._between_labs:
                line = self._lines[lab.pk]
            if line.leads(ticket):
                self._lead(lab, line)
        if (outcome := ticket.outcome) is None:
            with taking_turn(lab):
                (outcome,) = self._work([order])
        if isinstance(outcome, BaseException):
            raise outcome
        return outcome

    def _lead(self, lab: Lab, line: _Line) -> None:
        tickets: list[_Ticket] = []
        outcomes: Sequence[R | BaseException] = ()
        try:
            with taking_turn(lab):
                tickets = line.take()
                outcomes = self._work([each.order for each in tickets])
        except BaseException as error:
            # A commit that fails may have gone through, so nobody may try again.
            if outcomes:
                outcomes = [error] * len(tickets)
            if len(tickets) < 2 or not isinstance(error, Exception):
                raise
        finally:
            for ticket, outcome in zip(tickets, outcomes, strict=False):
                ticket.outcome = outcome
            # If the lock was not to be had, the others try side by side, or their time-outs would add up.
            line.call(tickets or line.take())
