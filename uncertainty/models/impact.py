from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from labs.models import EditableRecord
from labs.models.evidence import AboutRecord, signature_field


class ImpactDecision(EditableRecord, AboutRecord):
    """What becomes of the statements that a fault touches. It covers those up to `last_statement`."""

    class Outcome(models.TextChoices):
        STAND = "stand", _("The statements stand")
        REPEAT = "repeat", _("The measurements are repeated")

    outcome = models.CharField(_("decision"), max_length=10, choices=Outcome)
    count = models.PositiveIntegerField(_("statements"))
    last_statement = models.PositiveBigIntegerField(_("last statement"))
    signature = signature_field(_("signed by"))

    class Meta:
        verbose_name = _("decision on an impact")
        verbose_name_plural = _("decisions on impacts")
        ordering = ("-id",)
        indexes = (models.Index(fields=("kind", "record_id")),)

    def __str__(self) -> str:
        return str(self.get_outcome_display())

    @property
    def signed_by(self) -> list[object]:
        return [self.signature]

    def get_absolute_url(self) -> str:
        return reverse("impact", args=[self.kind, self.record_id])
