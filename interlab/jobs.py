"""A study's documents. They take seconds, so they are made as jobs."""

import io
import zipfile
from typing import Any

from django.utils.text import get_valid_filename

from common import clock
from common.pdf import render_pdf
from interlab import study_presenters as presenters
from interlab.models import Study
from interlab.selectors.studies import StudyView
from labs.jobs import File, Run, job

# Beyond this, the report leaves the raw results to the export: a thousand pages would help nobody.
MOST_ROWS = 2000


def _view(run: Run, study: int) -> StudyView:
    return StudyView(Study.objects.visible_to(run.actor).get(pk=study))


def _context(view: StudyView) -> dict[str, Any]:
    return {"study": view.study, "symbols": presenters.symbols(view.study), "now": clock.now(), "is_pdf": True}


@job("study-report")
def study_report(run: Run, *, study: int) -> File:
    view = _view(run, study)
    levels, total = [], len(view.levels) + 2
    for done, level in enumerate(view.levels):
        run.progress(done, total)
        levels.append(presenters.present_level(level))
    run.progress(total - 2, total)
    context = _context(view) | {
        "facts": presenters.study_facts(view.study),
        "rows": list(presenters.precision_rows(view.levels)),
        "exclusions": view.exclusions,
        "fits": presenters.fit_rows(view) if len(view.evaluated) > 1 else [],
        "drawings": [
            (title, presenters.drawing(view, kind)) for kind, title in presenters.drawing_titles(view).items()
        ],
        "levels": levels,
        "lists_cells": sum(len(each["cells"]) for each in levels) <= MOST_ROWS,
    }
    run.progress(total - 1, total)
    content = render_pdf("interlab/study_pdf.html", context, stylesheet="pdf/document.css")
    return File(f"{view.study.title}.pdf", content, "application/pdf")


def _sheet(view: StudyView, participant: str) -> bytes:
    context = _context(view) | {"participant": participant, "levels": presenters.present_sheet(view, participant)}
    return render_pdf("interlab/sheet_pdf.html", context, stylesheet="pdf/document.css")


@job("study-sheets")
def study_sheets(run: Run, *, study: int, participant: str = "") -> File:
    """One participant's sheet, or all of them in a ZIP."""
    view = _view(run, study)
    if participant:
        return File(f"{view.study.title} {participant}.pdf", _sheet(view, participant), "application/pdf")
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as sheets:
        for done, each in enumerate(view.participants):
            run.progress(done, len(view.participants))
            # Numbered, since two names may differ only in what a file name cannot hold.
            sheets.writestr(get_valid_filename(f"{done + 1:03} {each}.pdf"), _sheet(view, each))
    return File(f"{view.study.title}.zip", archive.getvalue(), "application/zip")
