"""A job's arguments as JSON: whatever a form gives. Records travel by id, and bytes through the storage."""

import json
from dataclasses import fields, is_dataclass
from datetime import date, datetime
from decimal import Decimal
from itertools import count
from typing import Any

from django.apps import apps
from django.db import models
from django.utils.module_loading import import_string

from common.errors import Invalid
from common.messages import Message
from labs.actors import Actor
from labs.jobs import files
from labs.models import Job

# A datetime is a date too, so it comes first.
_SPELLED: dict[type, Any] = {Decimal: Decimal, datetime: datetime.fromisoformat, date: date.fromisoformat}
_COLLECTIONS = (list, tuple, set, frozenset)


def pack(job: Job, arguments: dict[str, Any]) -> str:
    """All but plain values become `[tag, …]`, lists too, so that nothing typed can pass for a tag."""
    numbers = count()

    def packed(value: Any) -> Any:
        if value is None or isinstance(value, str | int | float):
            return value
        if isinstance(value, bytes):
            return ["bytes", files.put(f"{job.folder}/given-{next(numbers)}", value)]
        if isinstance(value, models.Model):
            return ["record", value._meta.label_lower, value.pk]
        if isinstance(value, models.QuerySet):
            return ["records", value.model._meta.label_lower, [record.pk for record in value]]
        if isinstance(value, dict):
            return ["dict", [[packed(key), packed(item)] for key, item in value.items()]]
        if is_dataclass(value):
            given = {field.name: getattr(value, field.name) for field in fields(value) if field.init}
            return ["dataclass", f"{type(value).__module__}.{type(value).__name__}", packed(given)]
        for kind in (*_SPELLED, *_COLLECTIONS):
            if isinstance(value, kind):
                return [
                    kind.__name__,
                    [packed(item) for item in value] if isinstance(value, _COLLECTIONS) else str(value),
                ]
        raise TypeError(f"A job cannot be given a {type(value).__name__}.")

    return json.dumps(packed(arguments))


def unpack(job: Job, actor: Actor) -> dict[str, Any]:
    def unpacked(value: Any) -> Any:
        match value:
            case ["bytes", path]:
                return files.get(path)
            case ["record", label, pk]:
                return _records(actor, label, [pk]).get()
            case ["records", label, pks]:
                return _records(actor, label, pks)
            case ["dict", pairs]:
                return {unpacked(key): unpacked(item) for key, item in pairs}
            case ["dataclass", path, given] if is_dataclass(import_string(path)):
                return import_string(path)(**unpacked(given))
            case [tag, list(items)]:
                return next(kind for kind in _COLLECTIONS if kind.__name__ == tag)(map(unpacked, items))
            case [tag, text]:
                return next(read for kind, read in _SPELLED.items() if kind.__name__ == tag)(text)
        return value

    return unpacked(json.loads(job.arguments))


def _records(actor: Actor, label: str, pks: list[int]) -> models.QuerySet:
    found = apps.get_model(label).objects.visible_to(actor).filter(pk__in=pks)
    if found.count() < len(set(pks)):
        raise Invalid(Message("This lab has no such record."))
    return found
