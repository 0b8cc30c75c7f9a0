from django.db import models
from django.db.models.functions import Lower
from django.utils.translation import gettext_lazy as _

from common.display import Status, language, span
from common.fields import ExactDecimalField
from labs.models import EditableRecord
from methods.calc.precision import Precision, parse_limit


class Method(EditableRecord):
    class Kind(models.TextChoices):
        STANDARD = "standard", _("Standard method")
        MODIFIED = "modified", _("Modified standard method")
        IN_HOUSE = "in-house", _("In-house method")

    designation = models.CharField(_("designation"), max_length=100, help_text=_("Such as DIN EN ISO 20846."))
    edition = models.CharField(_("edition"), max_length=30, help_text=_("Such as 2012-01."))
    title = models.CharField(_("title"), max_length=300, blank=True)
    kind = models.CharField(_("kind"), max_length=10, choices=Kind, default=Kind.STANDARD)
    previous = models.OneToOneField(
        "self", models.PROTECT, null=True, blank=True, related_name="successor", verbose_name=_("earlier edition")
    )

    label_columns = ("designation", "edition")

    class Meta:
        verbose_name = _("method")
        verbose_name_plural = _("methods")
        ordering = ("designation", "-id")
        constraints = (
            models.UniqueConstraint(
                Lower("designation"),
                Lower("edition"),
                "lab",
                name="one_method_per_edition",
                violation_error_code="edition",
                violation_error_message=_("This edition is already there."),
            ),
        )

    def __str__(self) -> str:
        return f"{self.designation}: {self.edition}"

    @property
    def newer(self) -> "Method | None":
        return getattr(self, "successor", None)

    @property
    def status(self) -> Status:
        return Status("idle", _("earlier edition")) if self.newer else Status("good", _("current"))


class Measurand(EditableRecord):
    method = models.ForeignKey(Method, models.PROTECT, related_name="measurands", verbose_name=_("method"))
    name = models.CharField(_("measurand"), max_length=150, help_text=_("As it should read on the report."))
    name_en = models.CharField(_("English name"), max_length=150, blank=True, help_text=_("For statements in English."))
    unit = models.CharField(_("unit"), max_length=30, blank=True, help_text=_("Empty for a pure number."))
    resolution = ExactDecimalField(
        _("resolution"),
        null=True,
        blank=True,
        help_text=_("The step in which the method reports results, such as 0.1 or 0.5."),
    )

    class Meta:
        verbose_name = _("measurand")
        verbose_name_plural = _("measurands")
        ordering = ("id",)
        constraints = (
            models.UniqueConstraint(
                Lower("name"),
                "method",
                name="one_measurand_per_name",
                violation_error_code="name",
                violation_error_message=_("The method already has this measurand."),
            ),
        )

    def __str__(self) -> str:
        return self.name_in(language())

    def get_absolute_url(self) -> str:
        return f"{self.method.get_absolute_url()}#measurand-{self.pk}"

    @property
    def parent(self) -> Method:
        return self.method

    def name_in(self, language: str) -> str:
        return self.name_en if language == "en" and self.name_en else self.name

    def current_precision(self) -> "list[PrecisionStatement]":
        return [statement for statement in self.precision_statements.all() if statement.ended_at is None]

    def precision(self) -> tuple[Precision, ...]:
        return tuple(statement.precision for statement in self.current_precision())


class PrecisionStatement(EditableRecord):
    """Its figures never change: a correction ends this version and starts the next."""

    class Source(models.TextChoices):
        STANDARD = "standard", _("Printed in the standard")
        RING_TRIAL = "ring-trial", _("A ring trial")
        ENGINE_TEST = "engine-test", _("Ring trials of an engine test (CEC)")

    measurand = models.ForeignKey(
        Measurand, models.PROTECT, related_name="precision_statements", verbose_name=_("measurand")
    )
    matrix = models.CharField(
        _("matrix"), max_length=100, blank=True, help_text=_("Empty if it holds for every matrix.")
    )
    low = ExactDecimalField(_("range from"), null=True, blank=True)
    high = ExactDecimalField(_("range to"), null=True, blank=True)
    owns_low = models.BooleanField(
        _("the lower end belongs to this range"),
        default=False,
        help_text=_("Where two ranges touch, the shared value otherwise belongs to the lower range."),
    )
    reproducibility = models.TextField(
        _("reproducibility R"),
        help_text=_(
            "As the standard prints it: 0.1120x + 1.12, 0.5797 X^0.75, 27 % or 22. "
            "For a table, paste one pair of level and R per line."
        ),
    )
    repeatability = models.TextField(
        _("repeatability r"), blank=True, help_text=_("Needed for repeatability checks and for means of replicates.")
    )
    source = models.CharField(_("source"), max_length=12, choices=Source, default=Source.STANDARD)
    clause = models.CharField(
        _("clause or reference"), max_length=200, blank=True, help_text=_("Where the figures are printed.")
    )
    version = models.PositiveIntegerField(_("version"), default=1)
    replaces = models.OneToOneField(
        "self", models.PROTECT, null=True, blank=True, related_name="correction", verbose_name=_("replaces")
    )
    ended_at = models.DateTimeField(_("ended at"), null=True, blank=True)
    ended_because = models.TextField(_("reason"), blank=True, max_length=2000)

    class Meta:
        verbose_name = _("precision statement")
        verbose_name_plural = _("precision statements")
        ordering = ("matrix", "id")

    def __str__(self) -> str:
        return ", ".join(filter(None, (str(self.measurand), self.matrix, self.range, f"v{self.version}")))

    def get_absolute_url(self) -> str:
        return self.measurand.get_absolute_url()

    @property
    def parent(self) -> Method:
        return self.measurand.method

    @property
    def range(self) -> str:
        low, high = (end if end.is_finite() else None for end in self.precision.bounds)
        return span(low, high, self.measurand.unit)

    @property
    def precision(self) -> Precision:
        return Precision(
            R=parse_limit(self.reproducibility),
            r=parse_limit(self.repeatability) if self.repeatability else None,
            matrix=self.matrix,
            low=self.low,
            high=self.high,
            owns_low=self.owns_low,
            clause=self.clause,
            ring_trial=self.source != self.Source.STANDARD,
            id=self.pk,
        )

    @property
    def R_shown(self) -> str:
        return self.precision.R.shown(language())

    @property
    def r_shown(self) -> str:
        return parse_limit(self.repeatability).shown(language()) if self.repeatability else ""
