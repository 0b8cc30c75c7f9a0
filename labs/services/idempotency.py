"""Requests that are safe to send twice."""

import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import TypeVar

from common.access import Permission
from common.errors import Invalid, Refusal
from common.messages import Message
from common.queries import Given, Query, insert
from labs.actors import Actor
from labs.models import RememberedAnswer
from labs.services.audit import writing


class KeyReused(Refusal):
    code = "idempotency_key_reused"
    status = 422


@dataclass(frozen=True, eq=False, kw_only=True)
class Request:
    actor: Actor
    key: str | None
    fingerprint: str

    def __post_init__(self) -> None:
        if self.key is not None and not (0 < len(self.key) <= 255 and self.key.isprintable()):
            raise Invalid(Message("The key must have 1 to 255 printable characters."), field="Idempotency-Key")


T = TypeVar("T", bound=Request)


@cache
def _answers_to(count: int) -> Query:
    keys = [Given(f"key{number}") for number in range(count)]
    answers = RememberedAnswer.objects.filter(lab_id=Given("lab"), key__in=keys)
    # Not prepared: a plan from when the table was empty would read all of it, just as it fills up.
    return Query(answers, "key", "fingerprint", "compressed", prepared=False)


def _earlier_answers(requests: list[T]) -> dict[T, bytes | Refusal]:
    keys = {f"key{number}": each.key for number, each in enumerate(requests)}
    rows = _answers_to(len(keys)).rows(lab=requests[0].actor.lab.pk, **keys) if keys else []
    return {
        request: zlib.decompress(compressed)
        if fingerprint == request.fingerprint
        else KeyReused(Message("This key was already used for another request."), field="Idempotency-Key")
        for key, fingerprint, compressed in rows
        for request in requests
        if request.key == key
    }


def _remembered(request: Request, answer: bytes) -> RememberedAnswer:
    return RememberedAnswer(
        lab_id=request.actor.lab.pk,
        created_by=request.actor.name,
        key=request.key or "",
        fingerprint=request.fingerprint,
        compressed=zlib.compress(answer, 1),
    )


def once_each(requests: list[T], act: Callable[[list[T]], Sequence[bytes | Refusal]]) -> list[bytes | Refusal]:
    """`act` is given those that have not been answered. Call it in their lab's turn.

    A refusal is not remembered, so it can be tried again. The database refuses to store one key twice.
    """
    outcomes = _earlier_answers([each for each in requests if each.key])
    if new := [each for each in requests if each not in outcomes]:
        outcomes.update(zip(new, act(new), strict=True))
    if answers := [_remembered(each, done) for each in new if each.key and isinstance(done := outcomes[each], bytes)]:
        insert(*answers)
    return [outcomes[each] for each in requests]


def once(*, actor: Actor, key: str | None, fingerprint: Callable[[], str], action: Callable[[], bytes]) -> bytes:
    """Run `action` unless this key has been answered."""
    if key is None:
        return action()
    request = Request(actor=actor, key=key, fingerprint=fingerprint())
    with writing(actor, Permission.RECORD):
        (outcome,) = once_each([request], lambda _: [action()])
    if isinstance(outcome, Refusal):
        raise outcome
    return outcome
