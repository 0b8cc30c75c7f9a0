"""Evidence that is judged against r and R."""

from copy import copy
from decimal import Decimal
from typing import Any

from django.db import models
from django.utils.translation import gettext_lazy as _

from common.errors import Refusal
from labs.models import CorrectiveAction, Evidence
from methods.calc.precision import Precision, limit_function, select_precision
from methods.models.methods import Measurand
from methods.models.procedures import Procedure


class JudgedEvidence(Evidence):
    """Keeps a copy of the precision statements that it was judged by, and the figures that came out."""

    procedure = models.ForeignKey(Procedure, models.PROTECT, related_name="%(class)ss", verbose_name=_("procedure"))
    measurand = models.ForeignKey(Measurand, models.PROTECT, related_name="%(class)ss", verbose_name=_("measurand"))
    matrix = models.CharField(_("matrix"), max_length=100)
    variables = models.JSONField(_("further variables"), default=dict, blank=True)
    precision = models.JSONField(_("precision statements"), default=list, blank=True, editable=False)
    figures = models.JSONField(_("figures"), default=dict, blank=True, editable=False)
    passed = models.BooleanField(_("passed"), editable=False)
    note = models.TextField(_("note"), blank=True, max_length=2000)
    corrective_action = models.ForeignKey(
        CorrectiveAction,
        models.PROTECT,
        null=True,
        blank=True,
        editable=False,
        related_name="%(class)ss",
        verbose_name=_("corrective action"),
    )

    # The outputs of its judgement that are kept in `figures`.
    FIGURES: tuple[str, ...] = ()

    class Meta:
        abstract = True

    @property
    def unit(self) -> str:
        return self.measurand.unit

    @property
    def subject(self) -> str:
        return f"{self.measurand}, {self.matrix}"

    def procedures_concerned(self) -> list[Procedure]:
        return [self.procedure]

    def judge(self) -> Any:
        raise NotImplementedError

    def passes(self, judgement: Any) -> bool:
        return bool(judgement.passed)

    def _statements(self) -> list[Precision]:
        return [Precision.from_json(each) for each in self.precision]

    def limit_at(self, name: str) -> Any:
        """r or R as a function of the level."""
        variables = {variable: Decimal(value) for variable, value in self.variables.items()}
        return limit_function(self._statements(), name, matrix=self.matrix, variables=variables, unit=self.unit)

    def has_limit(self, name: str, level: Decimal) -> bool:
        try:
            return getattr(select_precision(self._statements(), level, self.matrix), name) is not None
        except Refusal:
            return False

    def passes_today(self) -> bool:
        """Whether it would pass against the method's present r and R too."""
        today = copy(self)
        today.precision = [each.to_json() for each in self.measurand.precision()]
        if today.precision == self.precision:
            return self.passed
        try:
            return self.passed and self.passes(today.judge())
        except Refusal:
            return False
