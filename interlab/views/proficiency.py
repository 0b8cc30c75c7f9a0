from typing import Any

import django_filters
from django.contrib import messages
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from common.access import Permission
from common.export import variables_cell
from common.filters import record_choice
from common.listing import Column, Table
from common.uploads import read_upload
from common.views.base import Link, link
from common.views.reading import ListPage
from common.views.routes import prefilled
from common.views.writing import FormPage
from interlab.forms.proficiency import ComparisonForm, RoundForm
from interlab.models import ProficiencyTest
from interlab.presenters import present_test, z_history
from interlab.selectors.proficiency import zeta_warnings
from interlab.services.proficiency import record_proficiency_test
from labs.services.audit import all_or_nothing
from labs.views.evidence import DocumentedPage
from methods.models import Procedure
from methods.views.actions import action_link
from methods.views.signing import VoidPage


class ProficiencyTable(Table):
    reported_on = Column(_("Report"), link=True)
    provider = Column(_("Provider"))
    round = Column(_("Round"))
    procedure = Column(_("Procedure"), accessor="procedure__code")
    measurand = Column(_("Measurand"), accessor="subject", order_by=("measurand__name", "matrix"))
    value = Column(_("Own result"), figure=True, spare=True)
    assigned = Column(_("Assigned value"), figure=True, spare=True)
    unit = Column(_("Unit"), orderable=False, spare=True)
    z = Column("z", figure=True, accessor="z_shown")
    status = Column(_("Verdict"), order_by="passed")
    matrix = Column(_("Matrix"))
    measured_on = Column(_("Measured on"))
    sigma_pt = Column("σ_pt")
    printed_z = Column(_("z as printed"))
    u = Column(_("Own u"))
    u_assigned = Column(_("u of the assigned value"))
    kind = Column(_("Kind"))
    variables = Column(_("Further variables"))
    note = Column(_("Note"))

    export_only = ("matrix", "measured_on", "sigma_pt", "printed_z", "u", "u_assigned", "kind", "variables", "note")

    def value_measurand(self, record: ProficiencyTest) -> str:
        return str(record.measurand)

    def value_variables(self, record: ProficiencyTest) -> str:
        return variables_cell(record.variables)


class ProficiencyFilters(django_filters.FilterSet):
    procedure = record_choice(Procedure, _("Procedure"))


def entry_links(**known: Any) -> list[Link]:
    return [
        Link(_("Enter a comparison"), prefilled("comparison-add", **known), Permission.RECORD),
        Link(_("Enter a round"), prefilled("proficiencytest-add", **known), Permission.RECORD),
    ]


class ProficiencyList(ListPage):
    model = ProficiencyTest
    template_name = "interlab/proficiency_list.html"
    table = ProficiencyTable
    filters = ProficiencyFilters
    search = ("provider", "round", "procedure__code")
    empty = _("Enter the lab's results from the provider's report. They are the first choice for showing trueness.")

    def records(self) -> QuerySet:
        return super().records().select_related("procedure", "measurand").defer("precision")

    def get_actions(self) -> list[Link]:
        return [
            link(_("Participation plan"), "participationplan-list"),
            link(_("Import"), "proficiencytest-import", needs=Permission.RECORD),
            *entry_links(),
        ]

    def prepare(self, records: list[Any]) -> None:
        self.shown = records

    def get_context(self) -> dict[str, Any]:
        return {"chart": z_history(self.shown, by_procedure=True)}


class ProficiencyDetail(DocumentedPage):
    model = ProficiencyTest
    template_name = "interlab/proficiency_test.html"

    def get_actions(self) -> list[Link]:
        test, procedure = self.record, self.record.procedure
        onward = Link(_("To the procedure"), procedure.get_absolute_url(), primary=test.passed and not procedure.locked)
        return [*super().get_actions(), *action_link(test), onward]

    def get_context(self) -> dict[str, Any]:
        test = self.record
        so_far = test.procedure.proficiencytests.filter(measurand=test.measurand, reported_on__lte=test.reported_on)
        return {"shown": present_test(test), "zeta_warnings": zeta_warnings(so_far.select_related("measurand"))}


class RoundAdd(FormPage):
    model = ProficiencyTest
    form_class = RoundForm
    form_template = "interlab/round_form.html"
    is_wide = True
    kind = ProficiencyTest.Kind.ROUND
    title = _("Enter a round")
    intro = _(
        "Fill in the rows that the round covered; cells can be pasted from a spreadsheet. Without σ_pt or a printed z, "
        "σ_pt comes from R. Standard uncertainties are needed only for z′, ζ and E_n."
    )

    def save(self, data: dict[str, Any]) -> Any:
        results, file = data.pop("results"), data.pop("report")
        shared: dict[str, Any] = data | {"kind": self.kind, "report": file and read_upload(file, "report")}
        tests = all_or_nothing(
            self.actor, results, lambda row: record_proficiency_test(actor=self.actor, **shared, **row)
        )
        failed = [test for test in tests if not test.passed]
        for test in failed:
            text = _("%(code)s failed, and needs a corrective action.") % {"code": test.procedure.code}
            messages.warning(self.request, text)
        if failed or len(tests) == 1:
            return (failed or tests)[0]
        return prefilled("proficiencytest-list", q=f"{data['provider']} {data['round']}")


class ComparisonAdd(RoundAdd):
    form_class = ComparisonForm
    kind = ProficiencyTest.Kind.COMPARISON
    title = _("Enter a comparison")
    intro = _("Where no round is offered: two labs agree if their results on one sample differ by no more than R.")


class ProficiencyVoid(VoidPage):
    model = ProficiencyTest
