from typing import Any

import django_filters
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from common.access import Permission
from common.display import facts, with_unit
from common.export import variables_cell
from common.filters import DayFilter, record_choice
from common.formatting import round_significant
from common.listing import Column, Table
from common.numbers import Reading
from common.templatetags.messwerk import unbroken
from common.views.base import Link, Page, link
from common.views.reading import DetailPage, ListPage
from common.views.routes import prefilled
from labs.models import Instrument
from labs.selectors.audit import batch_of
from methods.models import Procedure
from uncertainty.models import Statement
from uncertainty.snippets import both_forms, snippet_response


def with_relations(statements: QuerySet) -> QuerySet:
    # Prefetched, not joined: few distinct rows, and the list's query stays on one index.
    return statements.prefetch_related("procedure", "instrument", "estimate", "correction")


class StatementTable(Table):
    id = Column(_("No."), link=True, figure=True, orderable=True)
    sample = Column(_("Sample"), link=True, attrs={"td": {"class": "whole"}})
    procedure = Column(_("Procedure"), accessor="procedure__code")
    measurand = Column(_("Measurand"), accessor="estimate__name")
    text = Column(_("Statement"), orderable=False, attrs={"td": {"class": "whole"}})
    instrument = Column(_("Instrument"), accessor="instrument__code", spare=True)
    when = Column(_("Measured at"), order_by="measured_at")
    status = Column(_("State"), orderable=False)
    matrix = Column(_("Matrix"))
    value = Column(_("Result"))
    unit = Column(_("Unit"), accessor="estimate__unit")
    replicates = Column(_("Replicates"))
    expanded_uncertainty = Column("U")
    k = Column("k")
    operator = Column(_("Operator"))
    variables = Column(_("Further variables"))
    language = Column(_("Language of the statement"))

    def render_text(self, value: str, record: Statement) -> Any:
        return format_html("<s>{}</s>", unbroken(value)) if record.superseded_by else unbroken(value)

    def value_text(self, value: str) -> str:
        return value

    export_only = (
        "matrix",
        "value",
        "unit",
        "replicates",
        "expanded_uncertainty",
        "k",
        "operator",
        "variables",
        "language",
    )

    def value_value(self, record: Statement) -> Any:
        return Reading(record.value, record.censor) if record.censor else record.value

    def value_variables(self, record: Statement) -> str:
        return variables_cell(record.variables)

    def value_language(self, record: Statement) -> str:
        return record.language


class StatementFilters(django_filters.FilterSet):
    procedure = record_choice(Procedure, _("Procedure"))
    instrument = record_choice(Instrument, _("Instrument"))
    since = DayFilter("measured_at", "gte", label=_("From"))
    until = DayFilter("measured_at", "lt", label=_("Until"))


class StatementList(ListPage):
    model = Statement
    table = StatementTable
    filters = StatementFilters
    search = ("sample", "line", "operator", "procedure__code")
    empty = _("Every result that is issued with its uncertainty is kept here, from the browser or from a LIMS.")

    def records(self) -> QuerySet:
        return with_relations(super().records())

    def get_actions(self) -> list[Link]:
        return [
            link(_("Import"), "statement-import", needs=Permission.RECORD),
            link(_("New statement"), "statement-add", needs=Permission.RECORD, primary=True),
        ]


class StatementDetail(DetailPage):
    model = Statement
    template_name = "uncertainty/statement.html"

    def get_title(self) -> Any:
        return _("Statement %(number)s for sample %(sample)s") % {
            "number": self.record.pk,
            "sample": self.record.sample,
        }

    def get_facts(self) -> list[tuple[Any, Any]]:
        statement = self.record
        return [
            (_("Sample"), Link(statement.sample, prefilled("sample-find", code=statement.sample))),
            *facts(statement, "matrix"),
            (_("Result as entered"), statement.as_entered),
            (
                _("Corrected result"),
                statement.corrected and with_unit(round_significant(statement.corrected, 6), statement.estimate.unit),
            ),
            (_("Replicates"), statement.replicates if statement.replicates > 1 else None),
            *statement.result.variables.items(),
            *facts(statement, "procedure", "instrument", "operator"),
            (_("Measured at"), statement.when),
            *facts(statement, "release", "estimate", "supersedes", "reason", "created_at", "created_by"),
            # Not only if an auditor's list has it: a batch opens for whoever may read one of its rows.
            (_("Audit trail"), batch_of(self.actor.lab, Statement._meta.label_lower, statement.pk)),
        ]

    def get_actions(self) -> list[Link]:
        statement = self.record
        again = f"{reverse('statement-add')}?procedure={statement.procedure_id}&instrument={statement.instrument_id}"
        correct = link(_("Correct"), "statement-correct", statement.pk, needs=Permission.RECORD)
        trace = link(_("Trace back"), "portal-statement", statement.pk)
        return [
            trace,
            *([] if statement.superseded_by else [correct]),
            Link(_("Next result"), again, Permission.RECORD, True),
        ]

    def get_context(self) -> dict[str, Any]:
        statement = self.record
        return {
            "forms": both_forms(statement, statement.language),
            "steps": statement.working(),
        }


class StatementSnippet(Page):
    model = Statement
    kind = "pdf"

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return snippet_response(self.record, form=request.GET.get("form", "absolute"), kind=self.kind)


class StatementHtml(StatementSnippet):
    kind = "html"


class StatementText(StatementSnippet):
    kind = "text"
