"""From what the lab has to the approach that fits."""

from typing import Any

from django.utils.translation import gettext_lazy as _

from common.access import Permission
from common.display import Status
from common.views.base import Page
from common.views.routes import prefilled
from methods.models import Measurand, Procedure
from uncertainty.calc.own_data import is_mass_fraction
from uncertainty.calc.own_data.nordtest import ENOUGH_ROUNDS
from uncertainty.models import Estimate
from uncertainty.selectors.own_data import Holdings

Kind = Estimate.Kind
_POSSIBLE, _THIN, _NO_DATA = Status("good", _("possible")), Status("warn", _("few data")), Status("idle", _("no data"))


class Approaches(Page):
    model = Procedure
    permission = Permission.MANAGE
    template_name = "uncertainty/approaches.html"
    title = _("Which approach?")
    intro = _("Start from what the lab has. You can make several estimates, compare them, and release one.")

    def _options(self, measurand: Measurand) -> list[dict[str, Any]]:
        held = Holdings(self.record, measurand)
        spreads, rounds, references = len(held.spreads), len(held.rounds), len(held.references)
        wording = _(
            "Series of intermediate precision: %(spreads)s. Proficiency tests: %(rounds)s. Trueness checks: %(checks)s."
        )
        stock = wording % {"spreads": spreads, "rounds": rounds, "checks": references}
        is_thin = rounds < ENOUGH_ROUNDS and not references
        options = (
            (
                Kind.REPRODUCIBILITY,
                "estimate",
                measurand.current_precision(),
                _(
                    "The standard prints R, and the lab has verified that it meets r. The quickest way, "
                    "and usually generous."
                ),
                "",
            ),
            (
                Kind.NORDTEST,
                "nordtest",
                spreads and (rounds or references),
                _(
                    "The lab keeps a control chart, and has six or more proficiency tests or a reference "
                    "material. This is how it earns a smaller uncertainty."
                ),
                stock,
            ),
            (
                Kind.REFERENCES,
                "references",
                spreads and references,
                _("The lab has measured one or more reference materials, and may want to correct results by them."),
                "",
            ),
            (
                Kind.RECOVERY,
                "recovery",
                spreads,
                _(
                    "Part of the analyte is lost, and the recovery is known from a material, spiking or a "
                    "reference method."
                ),
                "",
            ),
            (
                Kind.BUDGET,
                "budget",
                True,
                _(
                    "The result follows from a formula whose inputs have known uncertainties, as with "
                    "weighings and volumes."
                ),
                "",
            ),
            (
                Kind.HORWITZ,
                "horwitz",
                is_mass_fraction(measurand.unit),
                _("Nothing of the above, and the result is a mass fraction. It needs a written justification."),
                "",
            ),
            (
                Kind.LITERATURE,
                "literature",
                True,
                _("Nothing of the above, but a published or an expert's figure. It needs a written justification."),
                "",
            ),
        )
        return [
            {
                "kind": kind,
                "url": prefilled(f"procedure-add-{route}", self.record.pk, measurand=measurand.pk),
                "status": _NO_DATA if not possible else _THIN if kind == Kind.NORDTEST and is_thin else _POSSIBLE,
                "when": when,
                "stock": has,
            }
            for kind, route, possible, when, has in options
        ]

    def get_context(self) -> dict[str, Any]:
        measurands, wanted = self.record.measurands(), self.request.GET.get("measurand")
        shown = [each for each in measurands if str(each.pk) == wanted] or measurands
        return {"guides": [(each, self._options(each)) for each in shown]}
