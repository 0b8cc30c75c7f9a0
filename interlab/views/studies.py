from functools import cached_property
from typing import Any

from django.db.models import Count, QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.utils.text import slugify
from django.utils.translation import gettext_lazy as _

from common.access import Permission
from common.export import download_table
from common.listing import Column, Table
from common.views.base import Link, Page, link, list_link
from common.views.reading import DetailPage, ListPage
from common.views.writing import EditPage
from interlab import study_presenters as presenters
from interlab.forms.studies import NewStudyForm, StudyForm
from interlab.models import Study, StudyLevel
from interlab.selectors.studies import StudyView
from interlab.services.studies import change_study
from interlab.services.study_import import StudyImporter
from labs.views.evidence import DocumentedPage
from labs.views.importing import ImportPage

SHOWN_PROPOSALS = 30


class OfStudy(Page):
    model: Any = Study

    @cached_property
    def view(self) -> StudyView:
        return StudyView(getattr(self.record, "study", self.record))


class StudyTable(Table):
    title = Column(_("Title"), link=True)
    kind = Column(_("Kind"))
    quantity = Column(_("Measurand"))
    level_count = Column(_("Levels"), figure=True, orderable=True)
    created_at = Column(_("Entered at"))
    status = Column(_("State"), order_by="finished_at")


class StudyList(ListPage):
    model = Study
    table = StudyTable
    search = ("title", "quantity", "note")
    empty = _(
        "A study gives r and R from the raw results of several labs, or of one lab's operators, days or instruments."
    )

    def records(self) -> QuerySet:
        return super().records().annotate(level_count=Count("levels")).order_by("-id")

    def get_actions(self) -> list[Link]:
        return [link(_("Add study"), "study-add", needs=Permission.RECORD, primary=True)]


class StudyAdd(ImportPage):
    importer = StudyImporter
    form_class = NewStudyForm
    title = _("Add study")
    intro = _(
        "One row per result (participant, level, value), or one row per participant with the replicates side by side."
    )

    def get_trail(self) -> list[Link]:
        return [list_link(Study)]

    def after(self, stored: Study) -> Any:
        return stored


class StudyEdit(EditPage):
    model = Study
    permission = Permission.RECORD
    form_class = StudyForm

    def save(self, data: dict[str, Any]) -> Any:
        return change_study(actor=self.actor, study=self.record, **data)


class StudyDetail(OfStudy, DocumentedPage):
    template_name = "interlab/study.html"

    def get_facts(self) -> list[tuple[Any, Any]]:
        study = self.record
        made = [*study.precision_links.select_related("statement__measurand__method"), *study.tests.all()]
        return [*presenters.study_facts(study), (_("Original file"), study.origin), (_("Used for"), made or None)]

    def get_actions(self) -> list[Link]:
        study, record, manage = self.record, Permission.RECORD, Permission.MANAGE
        actions = [link(_("Report and sheets"), "study-documents", study.pk)]
        if not study.finished_at:
            edit = link(_("Edit"), "study-edit", study.pk, needs=record)
            return [edit, *actions, link(_("Finish"), "study-finish", study.pk, needs=manage, primary=True)]
        actions.append(link(_("Reopen"), "study-reopen", study.pk, needs=manage))
        if study.is_ring_trial and study.own_code:
            actions.append(link(_("Use as proficiency test"), "study-to-proficiency", study.pk, needs=record))
        if study.is_ring_trial:
            actions.append(
                link(_("Use as precision statement"), "study-to-precision", study.pk, needs=manage, primary=True)
            )
        return actions

    def get_context(self) -> dict[str, Any]:
        view = self.view
        proposals = (
            [] if self.record.finished_at else [(level, each) for level in view.levels for each in level.proposals]
        )
        return {
            "study": self.record,
            "symbols": presenters.symbols(self.record),
            "rows": list(presenters.precision_rows(view.levels)),
            "notices": presenters.study_notices(view),
            "proposals": proposals[:SHOWN_PROPOSALS],
            "more_proposals": max(0, len(proposals) - SHOWN_PROPOSALS),
            "exclusions": view.exclusions,
            "drawings": presenters.drawing_titles(view),
            "level_names": list(view.evaluated),
            "fits": presenters.fit_rows(view) if len(view.evaluated) > 1 else [],
        }


class StudyDrawing(OfStudy):
    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        kind = request.GET.get("kind") or next(iter(presenters.drawing_titles(self.view)), "")
        pair = (request.GET.get("first", ""), request.GET.get("second", ""))
        if not presenters.can_draw(self.view, kind, pair):
            raise Http404
        return HttpResponse(presenters.drawing(self.view, kind, pair).svg, content_type="image/svg+xml")


class StudyResults(OfStudy):
    """The raw results, as the import reads them."""

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        study = self.record
        rows = [
            [_("Participant"), _("Level"), _("Value"), _("Unit")],
            *(
                [lab, level.name, value, study.unit]
                for level in study.levels.all()
                for lab, values in level.cells.items()
                for value in values
            ),
        ]
        return download_table(rows, name=slugify(study.title, True) or "study", kind=request.GET.get("export", "csv"))


class LevelDetail(OfStudy, DetailPage):
    model = StudyLevel
    template_name = "interlab/level.html"

    def get_context(self) -> dict[str, Any]:
        study = self.record.study
        return {
            "study": study,
            "symbols": presenters.symbols(study),
            "level": presenters.present_level(self.view.of(self.record)),
        }
