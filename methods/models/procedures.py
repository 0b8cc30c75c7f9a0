from django.db import models
from django.utils.translation import gettext_lazy as _

from common.display import span
from common.fields import ExactDecimalField
from labs.models import EditableRecord, Instrument
from labs.models.base import unique_code
from methods.models.methods import Measurand, Method


class Procedure(EditableRecord):
    code = models.CharField(_("code"), max_length=50, help_text=_("As in the LIMS, such as S-20846."))
    title = models.CharField(_("title"), max_length=200)
    method = models.ForeignKey(Method, models.PROTECT, related_name="procedures", verbose_name=_("method"))
    instruction_number = models.CharField(_("work instruction no."), max_length=50, blank=True)
    instruction_version = models.CharField(_("version of the work instruction"), max_length=30, blank=True)
    instruction_cites_method = models.BooleanField(
        _("the work instruction cites the standard and its edition"), default=False
    )
    instruments = models.ManyToManyField(
        Instrument, related_name="procedures", blank=True, verbose_name=_("instruments")
    )

    class Meta:
        verbose_name = _("procedure")
        verbose_name_plural = _("procedures")
        ordering = ("code",)
        constraints = (unique_code(),)

    def __str__(self) -> str:
        return f"{self.code} {self.title}"

    @property
    def instruction(self) -> str:
        if not self.instruction_version:
            return self.instruction_number
        return _("%(number)s, version %(version)s") % {
            "number": self.instruction_number,
            "version": self.instruction_version,
        }

    def measurands(self) -> list[Measurand]:
        """Those of the method that are in the scope."""
        return list(dict.fromkeys(entry.measurand for entry in self.scope.all()))


class ScopeEntry(EditableRecord):
    procedure = models.ForeignKey(Procedure, models.PROTECT, related_name="scope", verbose_name=_("procedure"))
    measurand = models.ForeignKey(Measurand, models.PROTECT, related_name="scope_entries", verbose_name=_("measurand"))
    matrix = models.CharField(_("matrix"), max_length=100, help_text=_("The kind of sample, such as diesel."))
    low = ExactDecimalField(_("range from"))
    high = ExactDecimalField(_("range to"))

    class Meta:
        verbose_name = _("scope")
        verbose_name_plural = _("scopes")
        ordering = ("measurand_id", "id")

    def __str__(self) -> str:
        return f"{self.measurand}, {self.matrix}, {self.range}"

    def get_absolute_url(self) -> str:
        return self.procedure.get_absolute_url()

    @property
    def parent(self) -> Procedure:
        return self.procedure

    @property
    def range(self) -> str:
        return span(self.low, self.high, self.measurand.unit)
