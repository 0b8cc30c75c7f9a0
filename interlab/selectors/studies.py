"""A study, evaluated level by level, before and after its exclusions."""

from collections.abc import Callable
from functools import cached_property
from hashlib import sha256
from typing import Any

from common.errors import Notice, Refusal
from interlab.calc.consensus import Round, score_round
from interlab.calc.fits import Fit, fit_precision
from interlab.calc.outliers import Proposal, propose_exclusions
from interlab.calc.study import Level, evaluate_level, without
from interlab.models import Exclusion, Study, StudyLevel
from methods.calc.precision import parse_limit


class LevelView:
    """A figure that cannot be had is None, and `notices` says why."""

    def __init__(self, study: Study, record: StudyLevel, exclusions: list[Exclusion]) -> None:
        self.study, self.record, self.name = study, record, record.name
        concerning = (each for each in exclusions if each.level_id in (None, record.pk))
        self.excluded = {each.participant: each for each in concerning if each.participant in record.cells}
        self.cells = without(record.cells, self.excluded)
        self._refusals: dict[str, Notice] = {}

    def _try(self, name: str, calculate: Callable[[], Any]) -> Any:
        try:
            return calculate()
        except Refusal as refusal:
            self._refusals[name] = Notice(refusal.code, refusal.faults[0].message)  # type: ignore[arg-type]
            return None

    @cached_property
    def after(self) -> Level | None:
        return self._try("precision", lambda: evaluate_level(self.cells))

    @cached_property
    def before(self) -> Level | None:
        return self._try("precision", lambda: evaluate_level(self.record.cells)) if self.excluded else self.after

    @cached_property
    def proposals(self) -> list[Proposal]:
        """For the data as they came, so that accepting them does not start another hunt."""
        found = propose_exclusions(self.record.cells) if self.before else []
        return [each for each in found if each.lab not in self.excluded]

    @cached_property
    def round(self) -> Round | None:
        if not (self.study.is_ring_trial and self.after):
            return None
        sigma_pt = parse_limit(self.study.sigma_pt).at if self.study.sigma_pt else None
        return self._try("round", lambda: score_round(self.cells, sigma_pt))

    def notices(self) -> list[Notice]:
        return [*(self.after.warnings if self.after else ()), *self._refusals.values()]

    def round_notices(self) -> list[Notice]:
        return list(self.round.warnings) if self.round else list(filter(None, [self._refusals.get("round")]))


class StudyView:
    def __init__(self, study: Study) -> None:
        self.study = study
        self.exclusions = list(study.exclusions.select_related("level").defer("level__results"))

    def of(self, level: StudyLevel) -> LevelView:
        return LevelView(self.study, level, self.exclusions)

    @cached_property
    def levels(self) -> list[LevelView]:
        return [self.of(each) for each in self.study.levels.all()]

    @cached_property
    def evaluated(self) -> dict[str, Level]:
        return {each.name: each.after for each in self.levels if each.after}

    @cached_property
    def participants(self) -> list[str]:
        return list(dict.fromkeys(lab for each in self.levels for lab, _values in each.record.results))

    def points(self, symbol: str) -> list[tuple[float, float]]:
        """(m, s) of each level that has this standard deviation: `s_r` or `s_R`."""
        return [(each.mean, s) for each in self.evaluated.values() if (s := getattr(each, symbol)) is not None]

    def fits(self, symbol: str) -> dict[str, Fit]:
        points = self.points(symbol)
        return {fit.kind: fit for fit in fit_precision(points)} if points else {}

    @cached_property
    def codes(self) -> dict[str, str]:
        """Codes whose order says nothing about who is behind them."""
        shuffled = sorted(self.participants, key=lambda lab: sha256(f"{self.study.code_seed}{lab}".encode()).digest())
        return {lab: f"#{number}" for number, lab in enumerate(shuffled, 1)}
