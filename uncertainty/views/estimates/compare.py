from typing import Any

from django.utils.translation import gettext_lazy as _

from common.access import Permission
from common.display import Status
from common.errors import Refusal
from common.formatting import round_significant
from common.views.base import Link, Page, link
from methods.calc.scope import matrices
from methods.models import Measurand, Procedure
from uncertainty.charts import comparison_chart
from uncertainty.estimate_presenters import levels_across, warnings_of
from uncertainty.models import Estimate
from uncertainty.selectors.comparison import candidates, hits, released_ids
from uncertainty.selectors.estimates import (
    current_estimates,
    is_outdated,
)
from uncertainty.selectors.own_data import Holdings
from uncertainty.views.estimates.reading import use_status


class Compare(Page):
    model = Procedure
    template_name = "uncertainty/compare.html"
    title = _("Compare estimates")
    intro = _("About 19 of 20 proficiency tests should fall within an honest U.")

    def get_actions(self) -> list[Link]:
        return [link(_("New estimate"), "procedure-approaches", self.record.pk, needs=Permission.MANAGE)]

    def _U(self, estimate: Estimate, level: Any, matrix: str) -> Any:
        try:
            evaluation = estimate.typical(level, matrix)
        except Refusal:
            return None
        return round_significant(max(evaluation.minus, evaluation.plus), 3)

    def _part(
        self, measurand: Measurand, matrix: str, estimates: list[Estimate], chosen: Any, released: set[int]
    ) -> dict[str, Any]:
        spans = [each for each in self.record.scope_of(measurand.pk) if each.matrix.casefold() == matrix.casefold()]
        tests = [each for each in Holdings(self.record, measurand).tests if each.matrix.casefold() == matrix.casefold()]
        levels = levels_across(min(each.low for each in spans), max(each.high for each in spans), 2)
        for own in filter(None, (each.validity for each in estimates)):
            if not any(own.low <= level <= own.high for level in levels):  # too narrow to have a column
                levels = sorted({*levels, levels_across(own.low, own.high, 2)[1]})
        labels = [f"{each.get_approach_display()}{f' ({each.pk})' if each.pk else ''}" for each in estimates]
        return {
            "measurand": measurand,
            "matrix": matrix,
            "levels": levels,
            "chart": comparison_chart(list(zip(labels, estimates, strict=True)), spans, tests),
            "rows": [
                {
                    "estimate": each,
                    "label": label,
                    "U": [self._U(each, level, matrix) for level in levels],
                    "warnings": warnings_of(each),
                    "hits": hits(each, tests),
                    "status": each.pk
                    and (Status("idle", _("outdated")) if is_outdated(each) else use_status(each, chosen, released)),
                }
                for label, each in zip(labels, estimates, strict=True)
            ],
        }

    def get_context(self) -> dict[str, Any]:
        procedure, released, parts = self.record, released_ids(self.record), []
        for measurand, chosen in current_estimates(procedure).items():
            if estimates := candidates(procedure, measurand, released | {chosen.pk if chosen else 0}):
                names = matrices(procedure.scope_of(measurand.pk)).values()
                parts += [self._part(measurand, matrix, estimates, chosen, released) for matrix in names]
        return {"parts": parts, "everything": procedure.estimates.defer("definition")}
