"""Any value as the current reader should see it."""

import re
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django.db import models
from django.utils import timezone
from django.utils.html import conditional_escape, format_html, format_html_join
from django.utils.safestring import SafeString, mark_safe
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from common.dates import Moment
from common.messages import Joined, Message
from common.numbers import Reading
from common.units import unit_suffix

NOTHING = "–"
_SIGNS = {"good": "✓", "bad": "✕", "warn": "!", "idle": "○"}
_SUBSCRIPT = re.compile(r"(?:(?<=[^\W\d_])|(?<=[\u0300-\u036f]))_([^\W_²³]+)")


@dataclass(frozen=True)
class Status:
    """A state as a word, a sign and a colour. `tone` is good, bad, warn or idle."""

    tone: str
    label: Any

    def __str__(self) -> str:
        return say(self.label)

    def __html__(self) -> SafeString:
        badge = '<span class="status {}"><span aria-hidden="true">{}</span> {}</span>'
        return format_html(badge, self.tone, _SIGNS[self.tone], str(self))


def outcome(passed: bool) -> Status:
    return Status("good", _("passed")) if passed else Status("bad", _("failed"))


def language() -> str:
    return "de" if (get_language() or "en").startswith("de") else "en"


def local_moment(at: datetime, *, date_only: bool) -> date | datetime:
    local = timezone.localtime(at)
    return local.date() if date_only else local


def say(value: Any) -> str:
    """Plain text."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return _("yes") if value else _("no")
    if isinstance(value, Moment):
        value = local_moment(value.at, date_only=value.date_only)
    if isinstance(value, Reading):
        return f"{value.censor} {say(value.value)}".strip()
    if isinstance(value, datetime):
        value = timezone.localtime(value)
    if isinstance(value, Message | Decimal | float | date):
        return Joined("", value).text(language())
    if isinstance(value, models.Manager):
        value = list(value.all())
    if isinstance(value, list | tuple):
        return ", ".join(map(say, value))
    return str(value)


def show(value: Any) -> SafeString:
    """HTML: records become links."""
    if isinstance(value, models.Manager):
        value = list(value.all())
    if value is None or value in ("", []):
        return mark_safe(NOTHING)
    if isinstance(value, list | tuple):
        return format_html_join(", ", "{}", ((show(item),) for item in value))
    if hasattr(value, "get_absolute_url"):
        return format_html('<a href="{}">{}</a>', value.get_absolute_url(), str(value))
    return conditional_escape(value if hasattr(value, "__html__") else say(value))


def with_subscripts(text: Any) -> SafeString:
    return mark_safe(_SUBSCRIPT.sub(r"<sub>\1</sub>", conditional_escape(say(text))))


def with_unit(value: Any, unit: str) -> str:
    return "" if value is None else say(value) + unit_suffix(unit).replace(" ", "\u00a0")


def span(low: Decimal | None, high: Decimal | None, unit: str) -> str:
    if low is None and high is None:
        return _("no limits")
    if high is None:
        return _("from %(low)s") % {"low": with_unit(low, unit)}
    if low is None:
        return _("up to %(high)s") % {"high": with_unit(high, unit)}
    return _("%(low)s to %(high)s") % {"low": say(low), "high": with_unit(high, unit)}


def capitalised(label: Any) -> str:
    """Unlike Django's capfirst, leaves a leading symbol alone: r is not R."""
    text = str(label)
    is_word = (text[:2].isalpha() and len(text) > 1 and text[0].isascii()) or text.startswith("a ")
    return text[0].upper() + text[1:] if is_word else text


def with_kind(record: models.Model) -> str:
    """Its name, after its kind unless it begins with that."""
    kind, name = capitalised(record._meta.verbose_name), str(record)
    return name if name.startswith(kind) else f"{kind}: {name}"


def facts(record: models.Model, *names: str) -> list[tuple[str, Any]]:
    """Label and value of each named field."""
    return [
        (
            capitalised(record._meta.get_field(name).verbose_name),  # type: ignore[union-attr]
            getattr(record, f"get_{name}_display", lambda name=name: getattr(record, name))(),
        )
        for name in names
    ]
