from decimal import Decimal
from functools import cached_property

from django.db import models
from django.utils.translation import gettext_lazy as _

from common.fields import ExactDecimalField
from common.working import Step
from labs.models import Record
from labs.models.labs import Rounding
from methods.models import Measurand, PrecisionStatement, Procedure
from uncertainty.calc.approaches import APPROACHES
from uncertainty.calc.evaluation import Approach, Evaluation, Result
from uncertainty.calc.wording import Wording


class Estimate(Record):
    """How the uncertainty follows from a result. It holds a copy of all that it needs, and never changes."""

    class Kind(models.TextChoices):
        REPRODUCIBILITY = "reproducibility", _("From the reproducibility R")

    procedure = models.ForeignKey(Procedure, models.PROTECT, related_name="estimates", verbose_name=_("procedure"))
    measurand = models.ForeignKey(Measurand, models.PROTECT, related_name="estimates", verbose_name=_("measurand"))
    approach = models.CharField(_("approach"), max_length=30, choices=Kind)
    definition = models.JSONField(_("definition"))
    precision_statements = models.ManyToManyField(
        PrecisionStatement, related_name="estimates", blank=True, verbose_name=_("precision statements")
    )
    name = models.CharField(_("name on the report"), max_length=150)
    name_en = models.CharField(_("English name"), max_length=150, blank=True)
    standard = models.CharField(_("method"), max_length=140)
    unit = models.CharField(_("unit"), max_length=30, blank=True)
    resolution = ExactDecimalField(_("resolution"), null=True, blank=True)
    rounding = models.CharField(_("rounding"), max_length=10, choices=Rounding)

    append_only = True

    class Meta:
        verbose_name = _("estimate")
        verbose_name_plural = _("estimates")
        ordering = ("-id",)

    def __str__(self) -> str:
        return _("Estimate %(number)s") % {"number": self.pk}

    @property
    def parent(self) -> Procedure:
        return self.procedure

    @cached_property
    def rule(self) -> Approach:
        return APPROACHES[self.approach](self.definition)

    @property
    def k(self) -> Decimal:
        return Decimal(self.definition["k"])

    def evaluate(self, result: Result) -> Evaluation:
        return self.rule.evaluate(result)

    def working(self, result: Result) -> list[Step]:
        return [] if result.censor else self.rule.working(result)

    def variables(self) -> list[str]:
        """The further figures that may have to come with a result."""
        return sorted({name for each in getattr(self.rule, "precision", ()) for name in each.variables})

    def wording(self, language: str) -> Wording:
        name = self.name_en if language == "en" and self.name_en else self.name
        return Wording(self.unit, self.resolution, self.rounding, language, name, self.standard)
