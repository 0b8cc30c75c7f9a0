from decimal import Decimal
from functools import cached_property

from django.db import models
from django.utils.translation import gettext_lazy as _

from common.fields import ExactDecimalField
from common.working import Step
from labs.models import EditableRecord, Record
from labs.models.labs import Rounding
from methods.models import Measurand, PrecisionStatement, Procedure
from uncertainty.calc.approaches import APPROACHES
from uncertainty.calc.evaluation import Evaluation, Result, Rule
from uncertainty.calc.validity import Validity
from uncertainty.calc.wording import Wording


class Estimate(Record):
    """How the uncertainty follows from a result. It holds a copy of all that it needs, and never changes."""

    class Kind(models.TextChoices):
        REPRODUCIBILITY = "reproducibility", _("From the reproducibility R")
        NORDTEST = "nordtest", _("From control values and trueness (Nordtest, ISO 11352)")
        REFERENCES = "references", _("From reference materials (BAM guide)")
        RECOVERY = "recovery", _("From the recovery (SAS guide)")
        BUDGET = "budget", _("From a budget (GUM)")
        HORWITZ = "horwitz", _("From the Horwitz function")
        LITERATURE = "literature", _("From the literature or an expert")

    procedure = models.ForeignKey(Procedure, models.PROTECT, related_name="estimates", verbose_name=_("procedure"))
    measurand = models.ForeignKey(Measurand, models.PROTECT, related_name="estimates", verbose_name=_("measurand"))
    approach = models.CharField(_("approach"), max_length=30, choices=Kind)
    definition = models.JSONField(_("definition"))
    sources = models.JSONField(
        _("origin of the figures"), default=list, blank=True, help_text="[{kind, id, label}], in the order used."
    )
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
    def rule(self) -> Rule:
        return APPROACHES[self.approach](self.definition)

    @property
    def k(self) -> Decimal:
        return self.rule.k

    @property
    def validity(self) -> Validity | None:
        """Where it holds. One from R holds wherever R does."""
        return getattr(getattr(self.rule, "frame", self.rule), "validity", None)

    def source_ids(self, kind: str) -> list[int]:
        return [each["id"] for each in self.sources if each["kind"] == kind]

    def evaluate(self, result: Result) -> Evaluation:
        return self.rule.evaluate(result)

    def working(self, result: Result) -> list[Step]:
        return [] if result.censor else self.rule.working(result)

    def variables(self) -> list[str]:
        """The further figures that can come with a result."""
        return list(self.rule.variables)

    def typical(self, level: Decimal, matrix: str) -> Evaluation:
        """For plots and tables, where no further figures come with the level."""
        evaluate = getattr(self.rule, "typical", self.rule.evaluate)
        return evaluate(Result(level, matrix=matrix, variables=self.rule.variables))

    def wording(self, language: str) -> Wording:
        name = self.name_en if language == "en" and self.name_en else self.name
        return Wording(self.unit, self.resolution, self.rounding, language, name, self.standard)


class EstimateChoice(EditableRecord):
    """The estimate that the next release will use for a measurand."""

    procedure = models.ForeignKey(Procedure, models.PROTECT, related_name="choices", verbose_name=_("procedure"))
    measurand = models.ForeignKey(Measurand, models.PROTECT, related_name="choices", verbose_name=_("measurand"))
    estimate = models.ForeignKey(Estimate, models.PROTECT, related_name="+", verbose_name=_("estimate"))

    class Meta:
        verbose_name = _("choice of estimate")
        constraints = (models.UniqueConstraint(fields=("procedure", "measurand"), name="one_choice_per_measurand"),)

    def __str__(self) -> str:
        return f"{self.procedure.code}: {self.measurand}"

    def get_absolute_url(self) -> str:
        return self.estimate.get_absolute_url()
