"""An estimate from the lab's own data, as statements use it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property
from typing import Any, Self

from common.errors import Invalid, Notice
from common.messages import Joined, Message
from common.working import Step
from methods.calc.limits import check_variables
from methods.calc.series import shown
from uncertainty.calc.evaluation import Evaluation, Result, require_uncensored
from uncertainty.calc.expansion import FIGURES, combination_step, combine, component_steps, expand, expansion_steps
from uncertainty.calc.own_data.derivation import derive
from uncertainty.calc.own_data.figures import Figures
from uncertainty.calc.own_data.horwitz import horwitz, horwitz_formula, horwitz_step, mass_fraction
from uncertainty.calc.own_data.inputs import Frame, Inputs
from uncertainty.calc.own_data.note import corrected_note, note
from uncertainty.calc.own_data.sheet import Sheet
from uncertainty.calc.own_data.storage import plain
from uncertainty.calc.own_data.working import variance_steps
from uncertainty.calc.portable import Formulas, Piece, root_of_squares


@dataclass(frozen=True)
class OwnData:
    """Results rest on the stored `figures`. Only the derivation and the warnings go back to the `inputs`."""

    frame: Frame
    inputs: Inputs
    figures: Figures

    @property
    def unit(self) -> str:
        return self.frame.unit

    @property
    def k(self) -> Decimal:
        return self.frame.k

    @property
    def variables(self) -> dict[str, Decimal]:
        return {}

    @property
    def scale(self) -> str:
        return self.inputs.scale

    @property
    def correction(self) -> str:
        return self.inputs.correction

    @property
    def justification(self) -> str:
        return self.inputs.justification

    @property
    def warnings(self) -> tuple[Notice, ...]:
        return tuple(self._sheet.warnings)

    def derivation(self) -> list[Step]:
        """From the inputs to u, without the further components."""
        return list(self._sheet.steps)

    def covers(self, matrix: str, low: Decimal, high: Decimal) -> bool:
        return self.frame.validity.covers(matrix, low, high)

    @property
    def only_level(self) -> None:
        return None

    def pieces(self, matrix: str, low: Decimal, high: Decimal) -> list[Piece]:
        line, corrected = self.figures.line, self.correction != "none"
        value = line.formula() if line and corrected else "x"
        own = horwitz_formula(self._fraction) if self.inputs.approach == "horwitz" else self.figures.formula(corrected)
        u = root_of_squares(own, *(each.formula(value) for each in self.frame.extra))
        return [Piece(low, high, Formulas.expanded(u, self.k, value=value))]

    def evaluate(self, result: Result) -> Evaluation:
        """The range holds for the raw value."""
        require_uncensored(result)
        if result.variables:
            check_variables(result.variables, ())
        self.frame.validity.require(result, self.unit)
        y, line, corrected = result.value, self.figures.line, self.correction != "none"
        # Other components would only hide that the measurement's own scatter is missing.
        if not y and not self.figures.spread.absolute:
            raise Invalid(Message("This estimate is relative, so it gives no uncertainty at 0."), field="value")
        u = horwitz(y, self._fraction) if self.inputs.approach == "horwitz" else self.figures.u_at(y, corrected)
        x, explained = y, self._note
        if line and corrected:
            x, explained = (
                line.corrected(y),
                corrected_note(explained, self.correction, self.figures, line, y, self.unit),
            )
        return expand(x, combine(FIGURES.plus(u), self.frame.extra, x), self.k, self.unit, None, explained)

    def working(self, result: Result) -> list[Step]:
        evaluation, unit = self.evaluate(result), self.unit
        numbers: Message
        if self.inputs.approach == "horwitz":
            steps = [horwitz_step(result.value, self._fraction, "u_0", unit)]
            formula, numbers = "u_0²", Joined("", steps[0].result, "²")
        else:
            steps, formula, numbers = variance_steps(self.inputs, self.figures, result.value, evaluation.u, unit)
        if self.correction != "none":
            evaluation = replace(evaluation, value=shown(evaluation.value, evaluation.u))
        components = component_steps(self.frame.extra, evaluation.value, unit)
        combination = combination_step(formula, numbers, components, evaluation.u, unit)
        if len(steps) == 1 and not components:  # nothing to combine
            steps, combination = [], replace(steps[0], symbol="u", result=combination.result)
        return [*steps, *components, combination, *expansion_steps(evaluation, unit)]

    @cached_property
    def _sheet(self) -> Sheet:
        return derive(self.frame, self.inputs)[1]

    @cached_property
    def _note(self) -> Message:
        return note(self.frame, self.inputs)

    @cached_property
    def _fraction(self) -> Decimal:
        return mass_fraction(self.frame)

    def to_json(self) -> dict[str, Any]:
        return plain(self)

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        return cls(Frame.from_json(data["frame"]), Inputs.from_json(data["inputs"]), Figures.from_json(data["figures"]))
