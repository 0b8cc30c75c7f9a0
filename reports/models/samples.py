from datetime import date, datetime

from django.db import models
from django.utils.translation import gettext_lazy as _

from common.dates import Moment
from common.display import Status, local_moment
from common.numbers import Reading, parse_reading
from labs.models import Documented, Evidence, Instrument
from methods.models import Procedure
from reports.models.specifications import Specification
from uncertainty.models import Statement


class Sample(Documented):
    """The item tested. Statements name it by its code, so they may come before it or after."""

    code = models.CharField(_("sample number"), max_length=100, help_text=_("As in the LIMS and on its statements."))
    description = models.CharField(_("description"), max_length=300, help_text=_("What the item is."))
    matrix = models.CharField(_("matrix"), max_length=100, blank=True)
    specification = models.ForeignKey(
        Specification,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="samples",
        verbose_name=_("specification"),
        help_text=_("With one, the report states conformity."),
    )
    customer = models.CharField(_("customer"), max_length=200)
    customer_address = models.TextField(
        _("address of the customer"),
        max_length=500,
        blank=True,
        help_text=_("Empty means: as on this customer's last sample."),
    )
    order = models.CharField(_("order reference"), max_length=100, blank=True)
    received_on = models.DateField(_("received on"))
    condition = models.CharField(_("condition on receipt"), max_length=300, blank=True)
    sampled_on = models.DateField(_("sampled on"), null=True, blank=True)
    sampling = models.TextField(
        _("sampling by the lab"),
        max_length=1000,
        blank=True,
        help_text=_("Plan, method and place. Empty means that the lab did not take the sample."),
    )
    site = models.CharField(_("place of testing"), max_length=200, blank=True, help_text=_("If not the lab."))

    bears_on_statements = False
    searched = ("code", "description", "customer", "order")

    class Meta:
        verbose_name = _("sample")
        verbose_name_plural = _("samples")
        ordering = ("-id",)
        constraints = (
            models.UniqueConstraint(
                models.F("lab"),
                models.F("code"),
                name="sample_code_unique",
                violation_error_code="code",
                violation_error_message=_("This code is already in use."),
            ),
        )
        indexes = (
            models.Index(fields=("lab", "customer")),
            models.Index(fields=("lab", "order"), name="samples_by_order"),
            models.Index(fields=("lab", "received_on", "id"), name="samples_by_day"),
        )

    def __str__(self) -> str:
        return self.code

    def statements(self) -> models.QuerySet:
        return Statement.objects.filter(lab_id=self.lab_id, sample=self.code).order_by("id")

    def valid_statements(self) -> models.QuerySet:
        return self.statements().filter(correction=None)

    def valid_others(self) -> models.QuerySet:
        return self.others.filter(voided_at=None)


class OtherResult(Evidence):
    """A result without an uncertainty of this lab's."""

    class Kind(models.TextChoices):
        RATING = "rating", _("Rating")
        OUTSIDE_SCOPE = "outside-scope", _("Outside the released scope")
        SUBCONTRACTED = "subcontracted", _("Subcontracted")

    sample = models.ForeignKey(Sample, models.PROTECT, related_name="others", verbose_name=_("sample"))
    kind = models.CharField(_("kind"), max_length=15, choices=Kind)
    procedure = models.ForeignKey(
        Procedure, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("procedure")
    )
    instrument = models.ForeignKey(
        Instrument, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("instrument")
    )
    measurand = models.CharField(_("measurand"), max_length=150)
    method = models.CharField(_("method"), max_length=140)
    value = models.CharField(_("result"), max_length=100)
    is_number = models.BooleanField(_("is a number"), default=False, help_text="Then `value` has a decimal point.")
    unit = models.CharField(_("unit"), max_length=30, blank=True)
    subcontractor = models.CharField(_("subcontractor"), max_length=200, blank=True)
    measured_at = models.DateTimeField(_("measured at"))
    date_only = models.BooleanField(_("without a time of day"), default=False)

    class Meta:
        verbose_name = _("result without uncertainty")
        verbose_name_plural = _("results without uncertainty")
        ordering = ("id",)

    def __str__(self) -> str:
        return self.measurand

    @property
    def parent(self) -> Sample:
        return self.sample

    @property
    def reading(self) -> Reading | None:
        """None for a rating."""
        return parse_reading(self.value, mark=".") if self.is_number else None

    @property
    def moment(self) -> Moment:
        return Moment(self.measured_at, self.date_only)

    @property
    def when(self) -> date | datetime:
        return local_moment(self.measured_at, date_only=self.date_only)

    @property
    def claims_release(self) -> bool:
        """Only a rating on an instrument of one of the lab's procedures counts as within the released scope."""
        return self.kind == self.Kind.RATING and None not in (self.procedure_id, self.instrument_id)

    @property
    def suspends(self) -> bool:
        return False

    def procedures_concerned(self) -> list[Procedure]:
        return [self.procedure] if self.procedure else []

    @property
    def status(self) -> Status:
        return Status("idle", _("voided")) if self.voided_at else Status("good", _("valid"))
