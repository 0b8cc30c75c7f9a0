from datetime import date, datetime
from decimal import Decimal
from operator import attrgetter

from django.db import models
from django.utils.translation import gettext_lazy as _

from common.blocks import by_blocks
from common.display import Status, local_moment, with_unit
from common.fields import ExactDecimalField
from common.hashing import digest
from common.working import Step
from labs.models import Instrument, Record
from labs.models.labs import LANGUAGES
from methods.models import Procedure
from uncertainty.calc.evaluation import Result
from uncertainty.models.estimates import Estimate
from uncertainty.models.releases import Release

# Part of the hash's encoding: a field added later needs a new version of it.
_hashed_fields = attrgetter(
    *("lab_id", "created_at", "created_by", "procedure_id", "instrument_id", "release_id", "estimate_id"),
    *("supersedes_id", "reason"),
    *("sample", "operator", "measured_at", "date_only", "value", "censor", "matrix", "replicates", "variables"),
    *("reproducibility", "standard_uncertainty", "expanded_uncertainty", "relative_uncertainty", "k", "corrected"),
    *("language", "text", "text_relative", "line", "note", "warnings"),
)


class Statement(Record):
    """One result with its uncertainty, as issued. A correction is a new statement that supersedes it."""

    procedure = models.ForeignKey(Procedure, models.PROTECT, related_name="statements", verbose_name=_("procedure"))
    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="statements", verbose_name=_("instrument"))
    estimate = models.ForeignKey(Estimate, models.PROTECT, related_name="statements", verbose_name=_("estimate"))
    release = models.ForeignKey(Release, models.PROTECT, related_name="statements", verbose_name=_("release"))
    supersedes = models.OneToOneField(
        "self", models.PROTECT, null=True, blank=True, related_name="correction", verbose_name=_("supersedes")
    )
    reason = models.TextField(_("reason for the correction"), blank=True)

    sample = models.CharField(_("sample"), max_length=100)
    operator = models.CharField(_("operator"), max_length=200, blank=True)
    measured_at = models.DateTimeField(_("measured at"))
    date_only = models.BooleanField(default=False)
    value = ExactDecimalField(_("result"))
    censor = models.CharField(max_length=1, blank=True)
    matrix = models.CharField(_("matrix"), max_length=100)
    replicates = models.PositiveSmallIntegerField(_("replicates"), default=1)
    variables = models.JSONField(null=True, blank=True)

    # Spelt out, since SQLite cannot tell a column u from a column U.
    reproducibility = models.FloatField(null=True, blank=True)
    standard_uncertainty = models.FloatField(null=True, blank=True)
    expanded_uncertainty = models.FloatField(null=True, blank=True)
    relative_uncertainty = models.FloatField(null=True, blank=True)
    corrected = models.FloatField(null=True, blank=True, help_text="The value, if the estimate corrects it.")
    k = models.FloatField(null=True, blank=True)

    language = models.CharField(_("language"), max_length=2, choices=LANGUAGES)
    text = models.TextField()
    text_relative = models.TextField(blank=True)
    line = models.TextField()
    note = models.TextField()
    warnings = models.JSONField(null=True, blank=True)
    hash = models.CharField(_("hash"), max_length=64)

    append_only = True
    bears_on_statements = False
    searched = ("sample", "line", "operator")

    class Meta:
        verbose_name = _("statement")
        verbose_name_plural = _("statements")
        ordering = ("-id",)
        indexes = (
            models.Index(fields=("lab", "sample")),
            models.Index(fields=("procedure", "measured_at")),
            models.Index(fields=("lab", "created_at")),
            models.Index(fields=("lab", "measured_at", "id"), name="statements_by_day"),
            by_blocks("measured_at", "statements_by_block"),
        )

    def __str__(self) -> str:
        return _("Statement %(number)s") % {"number": self.pk}

    def computed_hash(self) -> str:
        return digest(_hashed_fields(self))

    @property
    def result(self) -> Result:
        variables = {name: Decimal(value) for name, value in (self.variables or {}).items()}
        return Result(self.value, self.censor, self.matrix, self.replicates, variables)

    def working(self) -> list[Step]:
        return [] if self.expanded_uncertainty is None else self.estimate.working(self.result)

    @property
    def as_entered(self) -> str:
        return f"{self.censor} {with_unit(self.value, self.estimate.unit)}".strip()

    @property
    def when(self) -> date | datetime:
        return local_moment(self.measured_at, date_only=self.date_only)

    @property
    def superseded_by(self) -> "Statement | None":
        return getattr(self, "correction", None)

    @property
    def status(self) -> Status:
        return Status("idle", _("superseded")) if self.superseded_by else Status("good", _("valid"))
