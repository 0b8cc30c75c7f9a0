from django.db import models
from django.utils.translation import gettext_lazy as _

from common.display import Status
from labs.models.base import EditableRecord, unique_code


class Instrument(EditableRecord):
    code = models.CharField(_("code"), max_length=50, help_text=_("As on its label and in the LIMS, such as UVF-1."))
    name = models.CharField(_("designation"), max_length=200)
    manufacturer = models.CharField(_("manufacturer and type"), max_length=200, blank=True)
    serial_number = models.CharField(_("serial number"), max_length=100, blank=True)
    location = models.CharField(_("location"), max_length=100, blank=True)
    in_service = models.BooleanField(_("in service"), default=True)

    class Meta:
        verbose_name = _("instrument")
        verbose_name_plural = _("instruments")
        ordering = ("code",)
        constraints = (unique_code(),)

    def __str__(self) -> str:
        return self.code

    @property
    def status(self) -> Status:
        return Status("good", _("in service")) if self.in_service else Status("idle", _("retired"))
