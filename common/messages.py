"""Sentences that are worded later, in the reader's language. Free of Django, so that `calc` can use them."""

import gettext
from datetime import date
from decimal import Decimal
from functools import cache

from common.formatting import format_date, format_number, format_significant
from common.paths import LOCALE

LANGUAGES = ("de", "en")


@cache
def _catalogue(language: str) -> gettext.NullTranslations:
    return gettext.translation("django", LOCALE, [language], fallback=True)


class Message:
    """An English template with `%(name)s` places, and what fills them.

    A Decimal prints with all its digits, a float with four significant ones, a Message in the same language.
    """

    __slots__ = ("parameters", "template")

    def __init__(self, template: str, /, **parameters: object) -> None:
        self.template = template
        self.parameters = parameters

    def text(self, language: str) -> str:
        template = _catalogue(language).gettext(self.template)
        if not self.parameters:
            return template
        return template % {name: _worded(value, language) for name, value in self.parameters.items()}

    def __str__(self) -> str:
        return self.text("en")

    def __repr__(self) -> str:
        return f"Message({str(self)!r})"


class Joined(Message):
    """Several parts in a row, each worded like a parameter."""

    __slots__ = ("parts",)

    def __init__(self, separator: str, *parts: object) -> None:
        super().__init__(separator)
        self.parts = parts

    def text(self, language: str) -> str:
        return self.template.join(_worded(part, language) for part in self.parts)


def _worded(value: object, language: str) -> str:
    if isinstance(value, Message):
        return value.text(language)
    if isinstance(value, Decimal):
        return format_number(value, language)
    if isinstance(value, float):
        return format_significant(value, 4, language)
    if isinstance(value, date):
        return format_date(value, language)
    return str(value)
