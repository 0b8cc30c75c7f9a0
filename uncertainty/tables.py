"""The table of U across the range, for its page, its PDF and its workbook."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from django.utils import translation
from django.utils.translation import gettext as _

from common import clock
from common.display import language, say, span, with_unit
from common.errors import Refusal
from common.export import download_pdf, download_table
from common.messages import Message
from common.pdf import render_pdf
from labs.models import Lab
from uncertainty.calc.rounding import round_k
from uncertainty.calc.wording import Wording
from uncertainty.selectors.rules import ProcedureRules, ReleasedRule, released_rules

# More come from a table of R, whose points are no round levels.
_MOST_PIECES = 5


class NothingReleased(Refusal):
    code = "not_released"
    status = 409


@dataclass(frozen=True)
class Row:
    """`U` and `percent` are text where the interval has two different sides. Without them, `text` says why."""

    level: Decimal
    text: str
    U: Decimal | str | None = None
    percent: Decimal | str | None = None
    k: Decimal | None = None
    note: str = ""


@dataclass(frozen=True)
class Part:
    rule: ReleasedRule
    rows: list[Row]

    @property
    def range(self) -> str:
        return span(self.rule.span.low, self.rule.span.high, self.rule.estimate.unit)

    @property
    def notes(self) -> list[str]:
        """What all levels share comes once, after the sentences that hold only for some."""
        noted = [(row.level, re.split(r"(?<=\.) (?=[A-ZÄÖÜ])", row.note)) for row in self.rows if row.note]
        shared = [each for each in noted[0][1] if all(each in other for _level, other in noted)] if noted else []
        levels: dict[str, list[str]] = {}
        for level, sentences in noted:
            if own := " ".join(each for each in sentences if each not in shared):
                levels.setdefault(own, []).append(say(level))
        particular = [f"x = {'; '.join(at)}: {own}" for own, at in levels.items()]
        return [*particular, " ".join(shared)] if shared else particular

    @property
    def remarks(self) -> list[str]:
        estimate, limit, remarks = self.rule.estimate, self.rule.quantification_limit, []
        if limit is not None:
            text = _("Below the quantification limit of %(limit)s, no uncertainty is given.")
            remarks.append(text % {"limit": with_unit(limit, estimate.unit)})
        if variables := estimate.rule.variables:
            text = _("U depends on further figures that come with each result. This is an example, for %(figures)s.")
            remarks.append(text % {"figures": "; ".join(f"{name} = {say(each)}" for name, each in variables.items())})
        return remarks


def _cell(printed: str, wording: Wording) -> Decimal | str:
    """An uncertainty as the statement prints it: a number, or text if it has two sides."""
    return printed.strip("()").replace(".", wording.mark) if "/" in printed else Decimal(printed.removeprefix("± "))


def _row(rule: ReleasedRule, level: Decimal) -> Row:
    stated, wording = rule.stated(level), rule.wording
    if isinstance(stated, Refusal):
        return Row(level, say(stated.faults[0].message))
    evaluation, printed = stated.evaluation, stated.printed
    assert evaluation is not None
    assert printed is not None
    percent = None if printed.percent is None else _cell(printed.percent, wording)
    return Row(level, stated.text, _cell(printed.interval, wording), percent, round_k(evaluation.k), stated.note)


def _part(rule: ReleasedRule) -> Part:
    changes = [piece.high for piece in rule.pieces] if len(rule.pieces) <= _MOST_PIECES else []
    return Part(rule, [_row(rule, level) for level in rule.levels(changes)])


Tables = list[tuple[ProcedureRules, list[Part]]]


def uncertainty_tables(lab: Lab, procedures: QuerySet) -> Tables:
    """For those of the procedures that have a released rule, in the active language."""
    found = released_rules(lab, list(procedures.order_by("code")), language())
    return [(each, [_part(rule) for rule in each.rules]) for each in found if each.rules]


def _sheet(lab: Lab, tables: Tables) -> Iterator[list[Any]]:
    now = clock.now()
    yield [
        *(_("Procedure"), _("Measurand"), _("Method"), _("Matrix"), _("Result"), _("Unit"), "U", "U (%)", "k"),
        *(_("Statement"), _("Note"), _("Release"), _("Standing"), _("Lab"), _("As of")),
    ]
    for each, parts in tables:
        standing = "; ".join(f"{one.instrument.code}: {one.status}" for one in each.standings)
        for part in parts:
            wording, remarks = part.rule.wording, part.remarks
            for row in part.rows:
                yield [
                    *(each.procedure.code, wording.measurand, wording.standard, part.rule.span.matrix),
                    *(row.level, wording.unit, row.U, row.percent, row.k, row.text, " ".join([*remarks, row.note])),
                    *(each.release and each.release.number, standing, lab.name, now),
                ]


def table_download(lab: Lab, procedures: QuerySet, *, kind: str, language: str) -> HttpResponse:
    """`kind` is pdf or xlsx."""
    with translation.override(language):
        if tables := uncertainty_tables(lab, procedures):
            name = _("Uncertainty table") + (f" {tables[0][0].procedure.code}" if len(tables) == 1 else "")
            if kind == "xlsx":
                return download_table(_sheet(lab, tables), name=name, kind=kind)
            context = {"lab": lab, "tables": tables, "now": clock.now()}
            content = render_pdf("uncertainty/table_pdf.html", context, stylesheet="pdf/uncertainty_table.css")
            return download_pdf(content, name=name)
    raise NothingReleased(Message("There is no released uncertainty to tabulate."))
