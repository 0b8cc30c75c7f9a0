from django.db import models
from django.utils.translation import gettext_lazy as _

from common.display import Status
from labs.models.base import EditableRecord, unique_code
from labs.models.evidence import Evidence


class Instrument(EditableRecord):
    code = models.CharField(_("code"), max_length=50, help_text=_("As on its label and in the LIMS, such as UVF-1."))
    name = models.CharField(_("designation"), max_length=200)
    manufacturer = models.CharField(_("manufacturer and type"), max_length=200, blank=True)
    serial_number = models.CharField(_("serial number"), max_length=100, blank=True)
    location = models.CharField(_("location"), max_length=100, blank=True)
    in_service = models.BooleanField(_("in service"), default=True)

    label_columns = ("code",)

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


class InstrumentEvent(Evidence):
    class Kind(models.TextChoices):
        CALIBRATION = "calibration", _("Calibration")
        MAINTENANCE = "maintenance", _("Maintenance")
        REPAIR = "repair", _("Repair")
        REBUILD = "rebuild", _("Rebuild")
        FIRMWARE = "firmware", _("Firmware change")

    MAJOR = (Kind.REPAIR, Kind.REBUILD, Kind.FIRMWARE)

    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="events", verbose_name=_("instrument"))
    kind = models.CharField(
        _("kind"),
        max_length=12,
        choices=Kind,
        help_text=_("A repair, rebuild or firmware change suspends the instrument until it is verified again."),
    )
    at = models.DateTimeField(_("when"))
    note = models.TextField(_("what was done"), max_length=2000)
    next_due = models.DateField(_("next one due on"), null=True, blank=True)

    class Meta:
        verbose_name = _("instrument event")
        verbose_name_plural = _("instrument events")
        ordering = ("-at", "-id")
        indexes = (models.Index(fields=("instrument", "kind", "at"), name="events_in_order"),)

    def __str__(self) -> str:
        return f"{self.get_kind_display()} {self.instrument}"

    @property
    def parent(self) -> Instrument:
        return self.instrument

    @property
    def suspends(self) -> bool:
        return self.kind in self.MAJOR

    def procedures_concerned(self) -> models.QuerySet:
        return self.instrument.procedures.all()

    @property
    def status(self) -> Status | None:
        return Status("idle", _("voided")) if self.voided_at else None
