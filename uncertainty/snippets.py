"""A statement as a piece to drop into a report: PDF, HTML fragment or plain text."""

import re
from dataclasses import dataclass
from typing import Any

from django.http import HttpResponse
from django.template.loader import render_to_string
from django.utils import translation

from common.errors import Invalid
from common.export import download_pdf
from common.messages import Message
from common.pdf import render_fitted_pdf
from uncertainty.models import Statement

FORMS = ("absolute", "relative")
_INTERVAL = re.compile(r" ± | \(\+\d")


@dataclass(frozen=True)
class Snippet:
    lines: tuple[str, ...]
    note: str
    language: str
    # Says that the figures may not go on a report, where that is so.
    caution: str = ""

    @property
    def sentence(self) -> str:
        return "\n".join(self.lines)

    def text(self) -> str:
        return "\n".join(filter(None, (self.caution, *self.lines, self.note))) + "\n"

    def html(self) -> str:
        return render_to_string("uncertainty/snippet_fragment.html", {"snippet": self})

    def pdf(self) -> bytes:
        with translation.override(self.language):
            return render_fitted_pdf("uncertainty/snippet_pdf.html", {"snippet": self}, stylesheet="pdf/snippet.css")


def snippet_of(stated: Any, *, form: str, language: str, caution: Message | None = None) -> Snippet:
    """`stated` has `line`, `text`, `text_relative` and `note`."""
    if form not in FORMS:
        raise Invalid(Message("The form is either “absolute” or “relative”."), field="form")
    lines: tuple[str, ...] = (stated.line,)
    if form == "relative":
        if not stated.text_relative:
            raise Invalid(Message("This result has no relative uncertainty."), field="form")
        lines = (stated.line.removesuffix(stated.text) + _INTERVAL.split(stated.text)[0], stated.text_relative)
    return Snippet(lines, stated.note, language, caution.text(language) if caution else "")


def statement_snippet(statement: Statement, form: str) -> Snippet:
    newer = statement.superseded_by
    caution = Message("Superseded by statement %(number)s.", number=newer.pk) if newer else None
    return snippet_of(statement, form=form, language=statement.language, caution=caution)


def snippet_response(statement: Statement, *, form: str, kind: str) -> HttpResponse:
    snippet = statement_snippet(statement, form)
    if kind == "pdf":
        return download_pdf(snippet.pdf(), name=f"{statement.sample}_{statement.procedure.code}_{statement.pk}")
    if kind == "html":
        return HttpResponse(snippet.html())
    return HttpResponse(snippet.text(), content_type="text/plain; charset=utf-8")


def both_forms(stated: Any, language: str) -> dict[str, Snippet]:
    return {
        form: snippet_of(stated, form=form, language=language) for form in FORMS[: 2 if stated.text_relative else 1]
    }
