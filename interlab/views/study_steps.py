"""What people decide about a study, and what they make of it."""

from typing import Any

from django.utils.translation import gettext_lazy as _

from common.access import Permission
from common.formatting import round_significant
from common.forms.base import Form, ReasonForm
from common.views.writing import FormPage
from interlab import jobs
from interlab import study_presenters as presenters
from interlab.forms.studies import ExclusionForm, SheetsForm, StudyPrecisionForm, StudyProficiencyForm
from interlab.models import Exclusion
from interlab.selectors.studies import LevelView
from interlab.services import studies
from interlab.views.studies import OfStudy
from labs.jobs import start
from methods.presenters import present_precision
from methods.services.precision import checked_precision


class Exclude(OfStudy, FormPage):
    form_class = ExclusionForm
    preview_template = "interlab/exclusion_preview.html"
    title = _("Exclude a participant")
    intro = _("A test can only point at a result. Look for a cause before you leave it out (ISO 5725-2, 7.3.2).")
    submit_label = _("Exclude")
    is_wide = True

    def get_form(self, **options: Any) -> Any:
        return super().get_form(participants=self.view.participants, **options)

    def preview(self, data: dict[str, Any]) -> dict[str, Any] | None:
        if not data["participant"]:
            return None
        exclusions = [*self.view.exclusions, Exclusion(participant=data["participant"], level=data["level"])]
        concerned = (each for each in self.view.levels if data["level"] in (None, each.record))
        levels = [
            LevelView(self.record, each.record, exclusions) for each in concerned if each.counts(data["participant"])
        ]
        return {
            "study": self.record,
            "symbols": presenters.symbols(self.record),
            "rows": list(presenters.precision_rows(levels)),
        }

    def save(self, data: dict[str, Any]) -> Any:
        return studies.exclude(actor=self.actor, study=self.record, **data)


class TakeBack(FormPage):
    model = Exclusion
    form_class = ReasonForm
    title = _("Take the exclusion back")

    def save(self, data: dict[str, Any]) -> Any:
        studies.take_back(actor=self.actor, exclusion=self.record, **data)
        return self.record.study


class Finish(OfStudy, FormPage):
    permission = Permission.MANAGE
    form_class = Form
    title = _("Finish the study")
    intro = _(
        "Its exclusions and settings are then fixed, and it can become a precision statement or a proficiency test."
    )
    submit_label = _("Finish")

    def save(self, data: dict[str, Any]) -> Any:
        return studies.finish_study(actor=self.actor, study=self.record)


class Reopen(OfStudy, FormPage):
    permission = Permission.MANAGE
    form_class = ReasonForm
    title = _("Reopen")

    def save(self, data: dict[str, Any]) -> Any:
        return studies.reopen_study(actor=self.actor, study=self.record, **data)


class Documents(OfStudy, FormPage):
    permission = Permission.READ
    form_class = SheetsForm
    form_template = "interlab/documents_form.html"
    title = _("Report and sheets")
    done = _("The document is being made.")

    def get_form(self, **options: Any) -> Any:
        return super().get_form(participants=self.view.participants, **options)

    def save(self, data: dict[str, Any]) -> Any:
        named = {"actor": self.actor, "title": self.record.title, "study": self.record.pk}
        return (
            start(jobs.study_sheets, **named, **data)
            if "sheets" in self.request.POST
            else start(jobs.study_report, **named)
        )


class ToPrecision(OfStudy, FormPage):
    permission = Permission.MANAGE
    form_class = StudyPrecisionForm
    preview_template = "methods/precision_preview.html"
    title = _("Use as precision statement")
    intro = _("The range is proposed from the study's levels. Widen it only as far as the study can speak for.")

    def get_form(self, **options: Any) -> Any:
        return super().get_form(fits=self.view.fits("s_R"), **options)

    def get_initial(self) -> dict[str, Any]:
        fits, cells = (
            self.view.fits("s_R"),
            [cell.mean for level in self.view.evaluated.values() for cell in level.cells],
        )
        if not fits:
            return {}
        best = min(fits.values(), key=lambda fit: fit.worst_misfit)
        return {"fit": best.kind, "low": round_significant(min(cells), 4), "high": round_significant(max(cells), 4)}

    def preview(self, data: dict[str, Any]) -> dict[str, Any] | None:
        if not data["fit"]:
            return None
        read = checked_precision(
            {"low": data["low"], "high": data["high"]} | studies.fitted_limits(self.view, data["fit"])
        )
        return present_precision(read, unit=self.record.unit, k=self.actor.lab.k, name=self.record.quantity)

    def save(self, data: dict[str, Any]) -> Any:
        return studies.precision_from_study(actor=self.actor, study=self.record, **data)


class ToProficiency(OfStudy, FormPage):
    form_class = StudyProficiencyForm
    title = _("Use as proficiency test")
    intro = _("The lab's mean at each level is judged against the robust mean. A failure suspends the procedure.")

    def get_initial(self) -> dict[str, Any]:
        return {"measured_on": self.record.held_on}

    def save(self, data: dict[str, Any]) -> Any:
        tests = studies.proficiency_from_study(actor=self.actor, study=self.record, **data)
        return next((each for each in tests if not each.passed), tests[0])
