"""Records frozen as plain JSON, and read back as unsaved records that the usual pages can show."""

from collections.abc import Iterable, Mapping
from typing import Any

from django.apps import apps
from django.db import models

from common.hashing import plain

# They change without any change to what the record says.
_BOOKKEEPING = {"revision", "locked"}


def frozen(record: models.Model) -> dict[str, Any]:
    return {
        field.attname: plain(getattr(record, field.attname))
        for field in record._meta.concrete_fields
        if field.name not in _BOOKKEEPING
    }


def freeze(records: Iterable[models.Model]) -> dict[str, dict[str, Any]]:
    snapshot: dict[str, dict[str, Any]] = {}
    for record in records:
        snapshot.setdefault(record._meta.label_lower, {})[str(record.pk)] = frozen(record)
    return snapshot


class Thawed:
    """Links between the frozen records lead to frozen records, not to today's."""

    def __init__(self, snapshot: Mapping[str, Mapping[str, Any]]) -> None:
        self._records = {
            label: {int(pk): self._record(apps.get_model(label), values) for pk, values in rows.items()}
            for label, rows in snapshot.items()
        }
        for rows in self._records.values():
            for record in rows.values():
                self._link(record)

    def _record(self, model: Any, values: Mapping[str, Any]) -> Any:
        fields = (field for field in model._meta.concrete_fields if field.attname in values)
        return model(**{field.attname: field.to_python(values[field.attname]) for field in fields})

    def _link(self, record: Any) -> None:
        for field in record._meta.concrete_fields:
            if field.is_relation:
                rows = self._records.get(field.related_model._meta.label_lower, {})
                if related := rows.get(getattr(record, field.attname)):
                    field.set_cached_value(record, related)

    def all(self, model: Any) -> list[Any]:
        return [record for _, record in sorted(self._records.get(model._meta.label_lower, {}).items())]
