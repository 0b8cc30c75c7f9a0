"""An estimate's page and PDF."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext_lazy as _

from common import clock
from common.access import Permission
from common.display import Status
from common.export import download_pdf
from common.formatting import round_places
from common.forms.base import Form
from common.pdf import render_pdf
from common.views.base import Link, Page, link
from common.views.reading import DetailPage
from common.views.writing import FormPage
from uncertainty.estimate_presenters import present_estimate, warnings_of
from uncertainty.models import Estimate
from uncertainty.selectors.comparison import REVIEW_FROM, drift_of, released_ids
from uncertainty.selectors.estimates import (
    current_estimates,
    is_outdated,
    present_scope,
    uncovered_scope,
)
from uncertainty.services.estimates import choose_estimate


def use_status(estimate: Estimate, chosen: Estimate | None, released: set[int]) -> Status | None:
    if estimate.pk in released:
        return Status("good", _("released"))
    return Status("warn", _("chosen for the next release")) if estimate == chosen else None


def _presented(estimate: Estimate) -> dict[str, Any]:
    return present_estimate(estimate, present_scope(estimate), list(estimate.precision_statements.all()))


class EstimateDetail(DetailPage):
    model = Estimate
    template_name = "uncertainty/estimate.html"

    def _chosen(self) -> Estimate | None:
        return current_estimates(self.record.procedure).get(self.record.measurand)

    def get_actions(self) -> list[Link]:
        estimate, manage = self.record, Permission.MANAGE
        choose = link(_("Use for the next release"), "estimate-choose", estimate.pk, needs=manage, primary=True)
        return [
            link("PDF", "estimate-pdf", estimate.pk),
            link(_("Compare"), "procedure-compare", estimate.procedure_id),
            *([] if estimate == self._chosen() or is_outdated(estimate) else [choose]),
        ]

    def get_context(self) -> dict[str, Any]:
        estimate = self.record
        estimate.status = use_status(estimate, self._chosen(), released_ids(estimate.procedure))
        drift = drift_of(estimate)
        return {
            "outdated": is_outdated(estimate),
            "uncovered": uncovered_scope(estimate),
            "drift": drift and abs(drift.change) > REVIEW_FROM and round_places(100 * drift.change, 0),
            "shown": _presented(estimate),
        }


def estimate_pdf(estimate: Estimate) -> HttpResponse:
    context = {"shown": _presented(estimate), "estimate": estimate, "now": clock.now()}
    content = render_pdf("uncertainty/estimate_pdf.html", context, stylesheet="pdf/document.css")
    return download_pdf(content, name=f"{estimate.procedure.code} {estimate}")


class EstimatePdf(Page):
    model = Estimate

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return estimate_pdf(self.record)


class EstimateChoose(FormPage):
    model = Estimate
    permission = Permission.MANAGE
    form_class = Form
    title = _("Use for the next release")
    intro = _("Statements go on using the released estimate until a new release is signed.")

    def save(self, data: dict[str, Any]) -> Any:
        choice = choose_estimate(actor=self.actor, estimate=self.record)
        self.tell(warnings_of(self.record))
        return f"{choice.procedure.get_absolute_url()}#checklist"
