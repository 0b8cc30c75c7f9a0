"""A study as its pages, its report and the participants' sheets show it."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from django.utils.translation import gettext as _

from common.charts import Chart
from common.display import Status, facts, language, say
from common.errors import Refusal
from common.formatting import round_places, to_decimal
from interlab import study_charts as charts
from interlab.calc.consensus import score_round
from interlab.calc.proficiency import shown_score
from interlab.calc.study import TEST_NAMES, Level, printed
from interlab.models import Study
from interlab.selectors.studies import LevelView, StudyView
from methods.calc.precision import parse_limit

_STARS: dict[str | None, str] = {"straggler": "*", "outlier": "**", "ok": "", None: ""}
FIGURES = ("mean", "s_r", "s_L", "s_R", "r", "R")


def symbols(study: Study) -> list[str]:
    return ["m", "s_r", "s_L", "s_R", "r", "R"] if study.is_ring_trial else ["m", "s_r", "s_between", "s_I", "r", "R_I"]


def verdict_status(verdict: str | None) -> Status | None:
    return {
        "ok": Status("good", _("unremarkable")),
        "straggler": Status("warn", _("straggler")),
        "outlier": Status("bad", _("outlier")),
        "satisfactory": Status("good", _("satisfactory")),
        "questionable": Status("warn", _("questionable")),
        "unsatisfactory": Status("bad", _("unsatisfactory")),
    }.get(verdict or "")


def study_facts(study: Study) -> list[tuple[Any, Any]]:
    sigma_pt = study.sigma_pt and parse_limit(study.sigma_pt).shown(language())
    return [
        *facts(study, "kind", "quantity", "unit", "held_on", "own_code"),
        ("σ_pt", sigma_pt),
        *facts(study, "note", "finished_at"),
    ]


def _scale(level: Level) -> float | None:
    return level.s_r or level.s_R


def _figures(level: Level | None) -> list[Any]:
    if level is None:
        return [None] * (len(FIGURES) + 1)
    return [level.p, *(printed(getattr(level, name), _scale(level)) for name in FIGURES)]


def precision_rows(levels: list[LevelView]) -> Iterator[dict[str, Any]]:
    for each in levels:
        if each.excluded:
            yield {"level": each.record, "stage": _("all results"), "is_before": True, "figures": _figures(each.before)}
        yield {"level": each.record, "stage": each.excluded and _("after exclusions"), "figures": _figures(each.after)}


def study_notices(view: StudyView) -> list[tuple[list[str], str]]:
    """Each notice once, with the levels that it is about, unless that is all of them."""
    found: dict[str, list[str]] = {}
    for level in view.levels:
        for notice in level.notices():
            found.setdefault(say(notice.message), []).append(level.name)
    return [(names if len(names) < len(view.levels) else [], text) for text, names in found.items()]


def _two_places(figure: float | None) -> Any:
    return None if figure is None else round_places(figure, 2)


def cell_rows(view: LevelView, only: str | None = None) -> list[dict[str, Any]]:
    """Every participant, or `only` one, with the statistics of those that count."""
    level = view.after
    cells = {cell.lab: cell for cell in level.cells} if level else {}
    scores = {score.lab: score for score in view.round.scores} if view.round else {}
    rows = []
    for lab in [only] if only else view.record.cells:
        results = view.record.cells[lab]
        row: dict[str, Any] = {"lab": lab, "results": results, "exclusion": view.excluded.get(lab)}
        if level and (cell := cells.get(lab)):
            row |= {"mean": printed(cell.mean, _scale(level)), "s": printed(cell.s, _scale(level))}
            row |= {
                "h": _two_places(cell.h),
                "k": _two_places(cell.k),
                "h_stars": _STARS.get(cell.h_verdict),
                "k_stars": _STARS.get(cell.k_verdict),
            }
        if (score := scores.get(lab)) and score.z is not None:
            row |= {"z": shown_score(to_decimal(score.z)), "rating": verdict_status(score.rating)}
        rows.append(row)
    return rows


def test_rows(level: Level | None) -> list[dict[str, Any]]:
    return [
        {
            "name": TEST_NAMES[name],
            "labs": test and list(test.labs),
            "figures": [
                round_places(each, 4) if test else None
                for each in ((test.statistic, test.critical_5, test.critical_1) if test else (0, 0, 0))
            ],
            "status": verdict_status(test.verdict) if test else Status("idle", _("not possible")),
        }
        for name, test in (level.tests.items() if level else ())
    ]


def present_level(view: LevelView) -> dict[str, Any]:
    study, level, scored = view.study, view.after, view.round
    drawn: dict[str, Any] = {"unit": study.unit, "name": study.quantity, "own": study.own_code or None}
    # Where nobody is scored, the drawing has no band of z.
    centred = scored or (level and replace(score_round(view.cells), sigma_pt=None))
    has_scores = scored and any(score.z is not None for score in scored.scores)
    return {
        "view": view,
        "rows": list(precision_rows([view])),
        "cells": cell_rows(view),
        "tests": test_rows(level),
        "tests_before": test_rows(view.before) if view.excluded else [],
        "steps": level.working(study.unit, intermediate=not study.is_ring_trial) if level else [],
        "notices": view.notices(),
        "results_chart": centred and charts.results_chart(view.cells, centred, **drawn),
        "z_chart": scored and has_scores and charts.z_chart(scored, own=drawn["own"]),
        "z_symbol": "z′" if scored and scored.uses_z_prime else "z",
        "round_steps": scored.consensus.working(study.unit) if scored else [],
        "sigma_pt": scored and printed(scored.sigma_pt, scored.sigma_pt),
    }


def drawing_titles(view: StudyView) -> dict[str, Any]:
    """The drawings that this study has enough data for."""
    levels, between = list(view.evaluated.values()), symbols(view.study)[3]
    titles = {}
    if any(cell.h is not None for level in levels for cell in level.cells):
        titles["h"] = _("Mandel's h: how far each mean lies from the others")
    if any(cell.k is not None for level in levels for cell in level.cells):
        titles["k"] = _("Mandel's k: how much each participant scatters")
    if len(levels) >= 2:
        titles["youden"] = _("Youden plot")
    for symbol, shown in (("s_r", "s_r"), ("s_R", between)):
        if len(view.points(symbol)) >= 2:
            titles[symbol] = _("%(symbol)s over the level") % {"symbol": shown}
    return titles


def can_draw(view: StudyView, kind: str, pair: tuple[str, str]) -> bool:
    return len(view.pair(pair)) == 2 if kind == "youden" else kind in drawing_titles(view)


def drawing(view: StudyView, kind: str, pair: tuple[str, str] | None = None) -> Chart:
    """The Youden plot is of the levels in `pair`, or else of the first two."""
    unit = view.study.unit
    if kind in ("h", "k"):
        return charts.mandel_chart(view.evaluated, kind)
    if kind == "youden":
        first, second = view.pair(pair or ())
        return charts.youden_chart(first, second, unit=unit)
    symbol = symbols(view.study)[3] if kind == "s_R" else kind
    return charts.fit_chart(view.points(kind), list(view.fits(kind).values()), unit=unit, symbol=symbol)


def fit_rows(view: StudyView) -> list[dict[str, Any]]:
    of_r, of_R = view.fits("s_r"), view.fits("s_R")

    def worded(fit: Any) -> tuple[Any, Any]:
        try:
            return (
                (parse_limit(fit.limit_formula).shown(language()), round_places(fit.worst_misfit, 0))
                if fit
                else (None, None)
            )
        except Refusal:
            return None, None

    return [{"name": fit.name, "limits": [worded(of_r.get(kind)), worded(fit)]} for kind, fit in of_R.items()]


def present_sheet(view: StudyView, participant: str) -> list[dict[str, Any]]:
    """What one participant may see: their own results, and the others under codes."""
    study, parts = view.study, []
    for level in (each for each in view.levels if participant in each.participants):
        (own,) = cell_rows(level, participant)
        part: dict[str, Any] = {"name": level.name, "own_cells": [own], "rows": list(precision_rows([level]))[-1:]}
        part["notices"] = [*level.notices(), *level.round_notices()]
        if level.round:
            names = view.codes | {participant: participant}
            coded = dict(sorted((names[lab], results) for lab, results in level.cells.items()))
            scored = score_round(coded, parse_limit(study.sigma_pt).at if study.sigma_pt else None)
            marked = participant if participant in coded else None
            part |= {
                "results_chart": charts.results_chart(coded, scored, unit=study.unit, name=study.quantity, own=marked),
                "z_chart": "z" in own and charts.z_chart(scored, own=marked),
                "z_symbol": "z′" if scored.uses_z_prime else "z",
                "round_steps": scored.consensus.working(study.unit),
                "sigma_pt": printed(scored.sigma_pt, scored.sigma_pt),
            }
        parts.append(part)
    return parts
