"""A study, evaluated level by level, before and after its exclusions."""

from collections.abc import Callable, Collection
from functools import cached_property
from hashlib import sha256
from itertools import islice
from typing import Any

from common.errors import Notice, Refusal
from interlab.calc.consensus import Round, score_round
from interlab.calc.fits import Fit, fit_precision
from interlab.calc.outliers import Proposal, propose_exclusions
from interlab.calc.study import Cells, Level, evaluate_level, without
from interlab.models import Exclusion, Study, StudyLevel
from interlab.selectors.remembered import remembered
from methods.calc.precision import parse_limit


class LevelView:
    """A figure that cannot be had is None, and `notices` says why."""

    def __init__(self, study: Study, record: StudyLevel, exclusions: list[Exclusion]) -> None:
        self.study, self.record, self.name = study, record, record.name
        concerning = (each for each in exclusions if each.level_id in (None, record.pk))
        self.participants = {lab for lab, _values in record.results}
        self.excluded = {each.participant: each for each in concerning if each.participant in self.participants}
        self._refusals: dict[str, Notice] = {}

    def _try(self, name: str, calculate: Callable[[], Any]) -> Any:
        try:
            return calculate()
        except Refusal as refusal:
            self._refusals[name] = Notice(refusal.code, refusal.faults[0].message)  # type: ignore[arg-type]
            return None

    def counts(self, participant: str) -> bool:
        return participant in self.participants and participant not in self.excluded

    @cached_property
    def cells(self) -> Cells:
        return without(self.record.cells, self.excluded)

    def _without(self, labs: Collection[str]) -> Level:
        # A level's results never change. Its id can come again after a rollback, but not with the same seed.
        key = (self.study.code_seed, self.record.pk, frozenset(labs))
        return remembered(key, lambda: evaluate_level(without(self.record.cells, labs)))

    @cached_property
    def after(self) -> Level | None:
        return self._try("precision", lambda: self._without(self.excluded))

    @cached_property
    def before(self) -> Level | None:
        return self._try("before", lambda: self._without(()))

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
        return list(self.after.warnings) if self.after else [self._refusals["precision"]]

    def round_notices(self) -> list[Notice]:
        return list(self.round.warnings) if self.round else list(filter(None, [self._refusals.get("round")]))

    def all_notices(self) -> list[Notice]:
        """With the reason why there is no round. One that there is has its own warnings."""
        return [*self.notices(), *(() if self.round else self.round_notices())]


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

    def pair(self, names: Collection[str]) -> list[tuple[str, Level]]:
        """The two levels named, or else the first two that have figures. No others are evaluated."""
        by_name = {each.name: each for each in self.levels}
        named = [(name, level) for name in names if name in by_name and (level := by_name[name].after)]
        first = ((each.name, each.after) for each in self.levels if each.after)
        return named if len(named) == 2 else list(islice(first, 2))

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
        # No code may be somebody's name.
        sign = "#"
        while any(lab.startswith(sign) and lab[len(sign) :].isdigit() for lab in shuffled):
            sign += "#"
        return {lab: f"{sign}{number}" for number, lab in enumerate(shuffled, 1)}
