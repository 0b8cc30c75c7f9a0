from decimal import Decimal

from django.db import models
from django.utils.translation import gettext_lazy as _

from common.display import Status
from labs.models import Evidence
from methods.models.methods import Measurand
from methods.models.procedures import Procedure


class Experiment(Evidence):
    """A designed table of results, with what came out of it. A plain check is a Verification."""

    class Kind(models.TextChoices):
        CALIBRATION = "calibration", _("Calibration line")
        BLANKS = "blanks", _("Limits from blanks")
        LEGAL_LIMIT = "legal_limit", _("CCα at a legal limit")
        DETECTION = "detection", _("Yes/no test on spiked samples")
        LEVELS = "levels", _("Quantification limit from precision")
        SECOND_METHOD = "second_method", _("Comparison with a second method")
        SPIKING = "spiking", _("Recovery by spiking")
        ROBUSTNESS = "robustness", _("Robustness")
        SCREENING = "screening", _("Outliers and normality")

    procedure = models.ForeignKey(Procedure, models.PROTECT, related_name="experiments", verbose_name=_("procedure"))
    measurand = models.ForeignKey(Measurand, models.PROTECT, related_name="experiments", verbose_name=_("measurand"))
    matrix = models.CharField(_("matrix"), max_length=100)
    kind = models.CharField(_("kind"), max_length=20, choices=Kind)
    measured_on = models.DateField(_("measured on"))
    inputs = models.JSONField(_("results"))
    figures = models.JSONField(_("figures"), default=dict, blank=True, editable=False)
    passed = models.BooleanField(_("passed"), null=True, blank=True, editable=False)
    note = models.TextField(_("note"), blank=True, max_length=2000)

    class Meta:
        verbose_name = _("experiment")
        verbose_name_plural = _("experiments")
        ordering = ("-measured_on", "-id")

    def __str__(self) -> str:
        return f"{self.get_kind_display()} {self.pk}"

    def figure(self, name: str) -> Decimal | None:
        return Decimal(self.figures[name]) if name in self.figures else None

    @property
    def suspends(self) -> bool:
        return False

    def procedures_concerned(self) -> list[Procedure]:
        return [self.procedure]

    @property
    def status(self) -> Status:
        if self.voided_at:
            return Status("idle", _("voided"))
        if self.passed is None:
            return Status("good", _("valid"))
        return Status("good", _("passed")) if self.passed else Status("bad", _("failed"))
