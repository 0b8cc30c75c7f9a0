from datetime import date

from django.db import models
from django.utils.translation import gettext_lazy as _

from common.display import Status
from common.fields import ExactDecimalField
from labs.models.evidence import Documented


class ReferenceMaterial(Documented):
    """One value of one lot."""

    name = models.CharField(_("designation"), max_length=200)
    lot = models.CharField(_("lot"), max_length=100)
    producer = models.CharField(_("producer"), max_length=200, blank=True)
    certificate = models.CharField(
        _("certificate no."),
        max_length=100,
        blank=True,
        help_text=_("Only a material with a certificate can show trueness for a release."),
    )
    value = ExactDecimalField(_("reference value"))
    unit = models.CharField(_("unit"), max_length=30, blank=True)
    expanded_uncertainty = ExactDecimalField(_("expanded uncertainty U"), null=True, blank=True)
    k = ExactDecimalField(_("coverage factor k"), null=True, blank=True)
    half_width = ExactDecimalField(
        _("half-width"), null=True, blank=True, help_text=_("Instead of U and k, if the certificate only says ± a.")
    )
    expires_on = models.DateField(_("valid until"))

    class Meta:
        verbose_name = _("reference material")
        verbose_name_plural = _("reference materials")
        ordering = ("name", "-expires_on")

    def __str__(self) -> str:
        return f"{self.name} ({self.lot})"

    def is_valid_on(self, day: date) -> bool:
        return day <= self.expires_on

    @property
    def status(self) -> Status:
        return Status("good", _("valid")) if self.is_valid_on(self.lab.today()) else Status("warn", _("expired"))
