from django.db import models
from django.utils.translation import gettext_lazy as _

from common.access import Permission
from common.display import Status, span
from common.fields import ExactDecimalField
from labs.models import CorrectiveAction, Documented, EditableRecord, Evidence, Instrument, Record
from labs.models.base import unique_code
from methods.calc.scope import Span
from methods.models.methods import Measurand, Method


class Procedure(Documented):
    """It stays editable when `locked`, since a release keeps a copy. A new method or scope then counts as a change."""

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
    siblings_reason = models.TextField(
        _("why evidence for one measurand stands for the others"),
        blank=True,
        max_length=2000,
        help_text=_("Without a reason, each measurand needs its own evidence."),
    )

    attaching = Permission.MANAGE

    label_columns = ("code", "title")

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

    def scope_of(self, measurand_id: int) -> list[Span]:
        return [entry.span for entry in self.scope.all() if entry.measurand_id == measurand_id]

    def measurands(self) -> list[Measurand]:
        """Those of the method that are in the scope."""
        return list(dict.fromkeys(entry.measurand for entry in self.scope.all()))

    def reported_measurands(self) -> list[Measurand]:
        """A yes/no test needs no scope, and then reports those of its method."""
        return self.measurands() or list(self.method.measurands.all())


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
    def span(self) -> Span:
        return Span(self.matrix, self.low, self.high)

    @property
    def range(self) -> str:
        return span(self.low, self.high, self.measurand.unit)


class ControlMeasure(EditableRecord):
    """One line of a procedure's plan for ongoing control."""

    class Means(models.TextChoices):
        CHART = "chart", _("Control chart")
        REFERENCE = "reference", _("Reference material")
        DUPLICATES = "duplicates", _("Duplicate determinations")
        RETAINED = "retained", _("Retesting of retained samples")
        COMPARISON = "comparison", _("Comparison of instruments or people")
        PROFICIENCY = "proficiency", _("Proficiency tests")
        OTHER = "other", _("Other")

    procedure = models.ForeignKey(Procedure, models.PROTECT, related_name="control_plan", verbose_name=_("procedure"))
    means = models.CharField(_("means"), max_length=12, choices=Means, default=Means.CHART)
    frequency = models.CharField(_("how often"), max_length=200, help_text=_("Such as: each day of measuring."))
    note = models.CharField(_("note"), max_length=300, blank=True)

    class Meta:
        verbose_name = _("control measure")
        verbose_name_plural = _("control measures")
        ordering = ("id",)

    def __str__(self) -> str:
        return f"{self.get_means_display()}: {self.frequency}"

    def get_absolute_url(self) -> str:
        return self.procedure.get_absolute_url()

    @property
    def parent(self) -> Procedure:
        return self.procedure


class ProcedureChange(Evidence):
    """Suspends the procedure until it has been checked and released anew."""

    class Kind(models.TextChoices):
        EDITION = "edition", _("Other edition or method")
        REAGENT = "reagent", _("Other reagent")
        SCOPE = "scope", _("Other scope")
        OTHER = "other", _("Other change")

    procedure = models.ForeignKey(Procedure, models.PROTECT, related_name="changes", verbose_name=_("procedure"))
    kind = models.CharField(_("kind"), max_length=10, choices=Kind)
    at = models.DateTimeField(_("in effect from"))
    note = models.TextField(_("what changed"), max_length=2000)

    class Meta:
        verbose_name = _("change of procedure")
        verbose_name_plural = _("changes of procedure")
        ordering = ("-at", "-id")

    def __str__(self) -> str:
        return f"{self.get_kind_display()} {self.procedure.code}"

    @property
    def parent(self) -> Procedure:
        return self.procedure

    @property
    def suspends(self) -> bool:
        return True

    def procedures_concerned(self) -> list[Procedure]:
        return [self.procedure]

    @property
    def status(self) -> Status | None:
        return Status("idle", _("voided")) if self.voided_at else None


class AffectedProcedure(Record):
    """Whoever signs the action needs an authorisation for the procedure."""

    action = models.ForeignKey(
        CorrectiveAction, models.PROTECT, related_name="affected", verbose_name=_("corrective action")
    )
    procedure = models.ForeignKey(Procedure, models.PROTECT, related_name="affected", verbose_name=_("procedure"))

    class Meta:
        verbose_name = _("affected procedure")
        constraints = (models.UniqueConstraint(fields=("action", "procedure"), name="procedure_affected_once"),)

    def __str__(self) -> str:
        return self.procedure.code

    def get_absolute_url(self) -> str:
        return self.action.get_absolute_url()
