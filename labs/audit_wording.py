"""Audit entries as sentences, and their values as the reader writes them."""

import re
from contextlib import suppress
from datetime import date, datetime
from decimal import Decimal
from functools import cache
from typing import Any

from django.apps import apps
from django.conf import settings
from django.core.exceptions import FieldDoesNotExist, ValidationError
from django.db import models
from django.utils import translation
from django.utils.module_loading import import_string
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from common.display import NOTHING, capitalised, say
from common.formatting import round_significant
from common.messages import LANGUAGES
from labs.models import AuditEntry
from labs.models.audit import is_blank

Change = tuple[str, Any, Any]

_SENTENCES = {
    "created": _("%(who)s entered %(record)s."),
    "changed": _("%(who)s changed %(record)s."),
    "removed": _("%(who)s removed %(record)s."),
    "issued": _("%(who)s issued %(record)s."),
    "signed": _("%(who)s signed %(record)s."),
    "withdrawn": _("%(who)s withdrew %(record)s."),
    "voided": _("%(who)s voided %(record)s."),
    "locked": _("%(who)s locked %(record)s with a signature."),
    "password-set": _("%(who)s chose a new password."),
    "link-made": _("%(who)s made a password link for %(record)s."),
}
_FRACTION = re.compile(r"-?\d+(\.\d+([eE][+-]?\d{1,3})?|[eE][+-]\d{1,3})")
# Nobody types this many digits, so the figure was computed.
_COMPUTED_DIGITS = 14


@cache
def _vocabulary() -> Any:
    return import_string(settings.AUDIT_VOCABULARY)


def kind_name(kind: str) -> str:
    try:
        return capitalised(apps.get_model(kind)._meta.verbose_name)
    except (LookupError, ValueError):
        return gettext("Record")


@cache
def _kind_names(kind: str) -> list[str]:
    names = []
    for language in LANGUAGES:
        with translation.override(language):
            names.append(kind_name(kind))
    return names


def _relabelled(kind: str, label: str) -> str | None:
    """A label such as “Freigabe 2” was stored in one language, and is read in either."""
    for name in _kind_names(kind):
        if label == name or re.match(rf"{re.escape(name)} \d+($|:)", label):
            return kind_name(kind) + label.removeprefix(name)
    return None


def batch_size(entry: AuditEntry) -> int:
    """0 unless the entry stands for a batch."""
    return entry.changes["count"][1] if {"count", "last_id", "digest"} <= entry.changes.keys() else 0


def record_name(entry: AuditEntry) -> str:
    if (count := batch_size(entry)) > 1:
        return gettext("%(count)s %(kinds)s (no. %(first)s to %(last)s)") % {
            "count": count,
            "kinds": entry.model._meta.verbose_name_plural,
            "first": entry.record_id,
            "last": entry.changes["last_id"][1],
        }
    named = {"kind": kind_name(entry.kind), "label": entry.label}
    return _relabelled(entry.kind, entry.label) or gettext("%(kind)s “%(label)s”") % named


def sentence(entry: AuditEntry) -> str:
    named = {"who": entry.created_by, "record": record_name(entry), "action": entry.get_action_display()}
    if entry.kind == "labs.signature" and "kind" in entry.changes:
        kind, number = (entry.changes[name][1] for name in ("kind", "record_id"))
        signed = {"kind": kind_name(kind), "number": number}
        return gettext("%(who)s gave a signature on %(kind)s no. %(number)s.") % (named | signed)
    return _SENTENCES.get(entry.action, "%(who)s, %(record)s: %(action)s.") % named


def _number(value: Decimal) -> Decimal:
    if value.is_zero() and value.adjusted() < -_COMPUTED_DIGITS:
        return Decimal(0)
    is_computed = value.is_finite() and len(value.as_tuple().digits) >= _COMPUTED_DIGITS
    return round_significant(value, 6) if is_computed else value


def _leaf(key: str, value: Any) -> str:
    if not isinstance(value, str) or key in _vocabulary().texts:
        return say(value)
    if word := _vocabulary().word(key, value):
        return word
    if _FRACTION.fullmatch(value):
        return say(_number(Decimal(value)))
    if key in _vocabulary().times:
        with suppress(ValueError):
            return say((datetime if "T" in value else date).fromisoformat(value))
    return value


def _spelt_out(key: str, value: Any) -> str:
    """Nested figures as a line of text. `key` is the name that they stand under."""
    if isinstance(value, list):
        is_flat = not any(isinstance(item, list | dict) for item in value)
        return ("; " if is_flat else " | ").join(_spelt_out(key, item) for item in value)
    if not isinstance(value, dict):
        return _leaf(key, value)
    if {"id", "label"} <= value.keys():
        return value["label"]
    parts = []
    for name, item in value.items():
        if not is_blank(item) and (label := _vocabulary().label(key, name)) is not None:
            inner = _spelt_out(key if key in _vocabulary().maps else name, item)
            is_group = isinstance(item, dict) or (isinstance(item, list) and len(item) > 1)
            parts.append(f"{label} ({inner})" if is_group else f"{label}: {inner}")
    return "; ".join(parts)


def _linked(field: Any, reference: dict[str, Any], reach: Any) -> str:
    kind = field.related_model._meta.label_lower
    if reach and kind == "methods.procedure" and not reach.covers(reference["id"]):
        return gettext("another procedure")
    return _relabelled(kind, reference["label"]) or reference["label"]


def _readable(field: Any, value: Any, reach: Any) -> Any:
    if is_blank(value):
        return None
    if isinstance(field, models.JSONField):
        return _spelt_out(field.name, value) or None
    if field.many_to_many:
        return [_linked(field, item, reach) for item in value]
    if field.is_relation:
        return _linked(field, value, reach)
    if field.choices:
        return dict(field.flatchoices).get(value, value)
    if word := isinstance(value, str) and _vocabulary().coded(field, value):
        return word
    try:
        typed = field.to_python(value)
    except ValidationError:
        return value
    return _number(typed) if isinstance(typed, Decimal) else typed


def readable_changes(entry: AuditEntry, reach: Any = None) -> list[Change]:
    """Label, old and new value of each field that the entry changed, in the order of the record's fields."""
    rows = []
    for name, (old, new) in entry.changes.items():
        try:
            field: Any = entry.model._meta.get_field(name)
        except (FieldDoesNotExist, LookupError):
            label = AuditEntry.EXTRA_LABELS.get(name) or capitalised(name.replace("_", " "))
            rows.append((-1, (str(label), _spelt_out(name, old) or None, _spelt_out(name, new) or None)))
        else:
            values = (_readable(field, old, reach), _readable(field, new, reach))
            rows.append((field.creation_counter, (capitalised(field.verbose_name), *values)))
    return [row for _order, row in sorted(rows, key=lambda pair: (pair[0], pair[1][0]))]


def is_whole_record(entry: AuditEntry) -> bool:
    """Such an entry has only one side."""
    return entry.action in (AuditEntry.Action.CREATED, AuditEntry.Action.REMOVED) or batch_size(entry) > 0


def change_lines(entry: AuditEntry, reach: Any = None) -> list[str]:
    if is_whole_record(entry):
        return [f"{label}: {say(old if new is None else new)}" for label, old, new in readable_changes(entry, reach)]
    return [
        f"{label}: {say(old) or NOTHING} → {say(new) or NOTHING}" for label, old, new in readable_changes(entry, reach)
    ]
