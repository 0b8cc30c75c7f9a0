"""Requests that are safe to send twice."""

import zlib
from collections.abc import Callable

from common.access import Permission
from common.errors import Invalid, Refusal
from common.messages import Message
from labs.actors import Actor
from labs.models import RememberedAnswer
from labs.services.audit import writing


class KeyReused(Refusal):
    code = "idempotency_key_reused"
    status = 422


def once(*, actor: Actor, key: str | None, fingerprint: Callable[[], str], action: Callable[[], bytes]) -> bytes:
    """Run `action` unless this key has been answered. A refusal is not remembered, so it can be tried again."""
    if key is None:
        return action()
    if not 0 < len(key) <= 255 or not key.isprintable():
        raise Invalid(Message("The key must have 1 to 255 printable characters."), field="Idempotency-Key")
    request = fingerprint()
    with writing(actor, Permission.RECORD):
        if first := RememberedAnswer.objects.visible_to(actor).filter(key=key).first():
            if first.fingerprint != request:
                raise KeyReused(Message("This key was already used for another request."), field="Idempotency-Key")
            return zlib.decompress(first.compressed)
        answer = action()
        RememberedAnswer.objects.create(
            lab=actor.lab, created_by=actor.name, key=key, fingerprint=request, compressed=zlib.compress(answer, 1)
        )
        return answer
