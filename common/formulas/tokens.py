"""Cuts a formula into numbers, names and signs."""

import re
from dataclasses import dataclass

from common.errors import Invalid
from common.messages import Message
from common.numbers import MINUSES

_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_PLAIN = str.maketrans(dict.fromkeys(MINUSES, "-") | dict.fromkeys("·⋅∙•×∗", "*") | dict.fromkeys("÷∕", "/"))
_LOWERED = str.maketrans(_RAISED + "⁺⁻", "0123456789+-")
_LABEL = re.compile(r"\s*[Rr]\s*(?:\(\s*[xX]\s*\)\s*)?=")
_TOKEN = re.compile(
    r"(?P<space>[\s\u200b\ufeff]+)"
    r"|(?P<number>(?:[0-9]+(?:[.,][0-9]+)?|[.,][0-9]+)(?:[eE][+-]?[0-9]+)?)"
    rf"|(?P<raised>[⁺⁻]?[{_RAISED}]+)"
    rf"|(?P<name>[^\W\d_{_RAISED}][^\W{_RAISED}]*)"
    r"|(?P<sign>\*\*|[-+*/^()\[\]|%√])"
)


@dataclass(frozen=True, slots=True)
class Token:
    """`kind` is "number", "raised", "name", "end", or the sign itself in its plain spelling."""

    kind: str
    text: str
    position: int


def tokenize(text: str) -> list[Token]:
    plain = text.translate(_PLAIN)  # one character for one, so that positions hold
    label = _LABEL.match(plain)
    at = label.end() if label else 0
    tokens = []
    while at < len(plain):
        match = _TOKEN.match(plain, at)
        if not match or (match.lastgroup == "name" and not _is_name(match[0])):
            raise Invalid(
                Message(
                    "“%(text)s” at position %(position)s has no meaning in a formula. Remove or replace it.",
                    text=match[0] if match else text[at],
                    position=at + 1,
                )
            )
        kind, typed = match.lastgroup or "", text[at : match.end()]
        if kind == "sign":
            kind = "^" if typed == "**" else match[0][0]
            if len(typed) == 2 and typed != "**":  # two multiplication dots are a slip, not a power
                typed = typed[0]
        if kind != "space":
            tokens.append(Token(kind, typed, at + 1))
        at += len(typed)
    return [*tokens, Token("end", "", len(text.rstrip()) + 1)]


def lowered(raised: str) -> str:
    return raised.translate(_LOWERED)


def _is_name(text: str) -> bool:
    # Unicode counts ½ and raised letters as parts of a word; in a formula they would mean something else.
    return text.isidentifier() and not any("\u02b0" <= c <= "\u02ff" or "\u2070" <= c <= "\u207f" for c in text)
