from datetime import datetime
from decimal import Decimal
from typing import Any

from django.db import models
from django.utils.translation import gettext_lazy as _

from common.display import Status, say, span
from common.fields import ExactDecimalField
from labs.models import EditableRecord, Evidence
from methods.calc.scope import Span
from methods.models import Experiment, Measurand, Procedure
from uncertainty.calc.validation import CRITERIA, Criterion, criteria_for


class Validation(EditableRecord):
    """What a procedure must achieve for one measurand."""

    class Kind(models.TextChoices):
        QUANTITATIVE = "quantitative", _("Quantitative")
        YES_NO = "yes-no", _("Yes/no test")

    procedure = models.ForeignKey(Procedure, models.PROTECT, related_name="validations", verbose_name=_("procedure"))
    measurand = models.ForeignKey(Measurand, models.PROTECT, related_name="validations", verbose_name=_("measurand"))
    kind = models.CharField(_("kind"), max_length=12, choices=Kind, default=Kind.QUANTITATIVE)
    purpose = models.TextField(_("purpose"), max_length=2000)
    requirements = models.JSONField(_("requirements"), help_text="By criterion: {text, limit, set_at}.")

    class Meta:
        verbose_name = _("validation")
        verbose_name_plural = _("validations")
        ordering = ("-id",)
        constraints = (models.UniqueConstraint(fields=("procedure", "measurand"), name="one_validation_per_measurand"),)

    def __str__(self) -> str:
        return _("Validation of %(name)s") % {"name": self.measurand}

    @property
    def parent(self) -> Procedure:
        return self.procedure

    @property
    def is_yes_no(self) -> bool:
        return self.kind == self.Kind.YES_NO

    @property
    def criteria(self) -> list[Criterion]:
        return criteria_for(yes_no=self.is_yes_no)

    def limit(self, criterion: str) -> Decimal | None:
        limit = self.requirements[criterion]["limit"]
        return None if limit is None else Decimal(limit)

    def set_at(self, criterion: str) -> datetime:
        return datetime.fromisoformat(self.requirements[criterion]["set_at"])

    def unit_of(self, criterion: Criterion) -> str:
        return "%" if criterion.in_percent else self.measurand.unit


class Finding(Evidence):
    """The answer to one criterion. It holds for the requirement, matrix and range that it was given under."""

    class Verdict(models.TextChoices):
        MET = "met", _("met")
        MISSED = "missed", _("not met")
        WAIVED = "waived", _("waived")

    validation = models.ForeignKey(Validation, models.PROTECT, related_name="findings", verbose_name=_("validation"))
    criterion = models.CharField(_("criterion"), max_length=30)
    requirement = models.JSONField(_("requirement"))
    matrix = models.CharField(_("matrix"), max_length=100)
    low = ExactDecimalField(_("range from"))
    high = ExactDecimalField(_("range to"))
    source = models.JSONField(_("evidence"), null=True, blank=True, help_text="{kind, id, label, values}")
    experiment = models.ForeignKey(
        Experiment, models.PROTECT, null=True, blank=True, related_name="findings", verbose_name=_("experiment")
    )
    text = models.TextField(_("finding or reason"), blank=True, max_length=4000)
    figure = ExactDecimalField(_("figure"), null=True, blank=True)
    verdict = models.CharField(_("verdict"), max_length=6, choices=Verdict)
    is_in_hindsight = models.BooleanField(_("the evidence is older than the requirement"), default=False)

    class Meta:
        verbose_name = _("finding")
        verbose_name_plural = _("findings")
        ordering = ("-id",)

    def __str__(self) -> str:
        return self.title

    @property
    def title(self) -> str:
        return f"{say(CRITERIA[self.criterion].title)}, {self.matrix}"

    @property
    def parent(self) -> Validation:
        return self.validation

    @property
    def span(self) -> Span:
        return Span(self.matrix, self.low, self.high)

    @property
    def range(self) -> str:
        return span(self.low, self.high, self.validation.measurand.unit)

    @property
    def suspends(self) -> bool:
        return False

    @property
    def voiding_needs_signature(self) -> bool:
        """A miss suspends a release, so voiding it lifts a suspension."""
        is_missed = self.verdict == self.Verdict.MISSED
        return self.locked or (is_missed and self.validation.findings.filter(locked=True).exists())

    def procedures_concerned(self) -> list[Any]:
        return [self.validation.procedure]

    @property
    def status(self) -> Status:
        if self.voided_at:
            return Status("idle", _("voided"))
        return Status({"met": "good", "missed": "bad"}.get(self.verdict, "warn"), self.get_verdict_display())
