from datetime import datetime
from decimal import Decimal
from typing import Any

from django.db import models
from django.utils.translation import gettext_lazy as _

from common.display import Status
from labs.models import Attachment, EditableRecord, Signature
from labs.models.base import RecordQuerySet
from labs.models.evidence import signature_field
from methods.calc.scope import Span
from methods.models import Procedure


def meaning_of(terms: dict[str, Any]) -> Signature.Meaning:
    return Signature.Meaning.VALIDATION if terms["findings"] else Signature.Meaning.RELEASE


class ReleaseManager(models.Manager.from_queryset(RecordQuerySet)):  # type: ignore[misc]
    def get_queryset(self) -> models.QuerySet:
        """The snapshot is large, and only the release's own page needs it."""
        return super().get_queryset().defer("snapshot")


class Release(EditableRecord):
    """The signed decision that a procedure may be used. `hash` is over `snapshot`, which repeats `terms`."""

    procedure = models.ForeignKey(Procedure, models.PROTECT, related_name="releases", verbose_name=_("procedure"))
    number = models.PositiveIntegerField(_("number"))
    snapshot = models.JSONField()
    terms = models.JSONField(help_text="What statements and standing need of the snapshot.")
    hash = models.CharField(_("hash"), max_length=64)
    signature = signature_field(_("signed by"))
    countersignature = signature_field(_("second signature"))
    valid_from = models.DateTimeField(_("valid from"), null=True, blank=True)
    review_due = models.DateField(_("review due on"), null=True, blank=True)
    superseded_at = models.DateTimeField(_("superseded at"), null=True, blank=True)
    withdrawn_at = models.DateTimeField(_("withdrawn at"), null=True, blank=True)
    withdrawal = signature_field(_("withdrawn by"))
    chain_number = models.PositiveBigIntegerField(_("last audit entry before it"), default=0)
    chain_hash = models.CharField(_("hash of that entry"), max_length=64, blank=True)
    report = models.ForeignKey(
        Attachment, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("verification report")
    )

    objects = ReleaseManager()  # type: ignore[misc]

    unaudited = ("snapshot", "terms")

    class Meta:
        verbose_name = _("release")
        verbose_name_plural = _("releases")
        ordering = ("-id",)
        constraints = (models.UniqueConstraint(fields=("procedure", "number"), name="release_numbers_unique"),)

    def __str__(self) -> str:
        return _("Release %(number)s") % {"number": self.number}

    @property
    def parent(self) -> Procedure:
        return self.procedure

    @property
    def signed_by(self) -> list[Any]:
        return [each for each in (self.signature, self.countersignature) if each]

    @property
    def is_pending(self) -> bool:
        return not (self.valid_from or self.withdrawn_at or self.superseded_at)

    @property
    def ended_at(self) -> datetime | None:
        return self.withdrawn_at or self.superseded_at

    def scopes(self) -> dict[int, list[Span]]:
        """By the id of the estimate."""
        return {
            each["estimate"]: [Span(matrix, Decimal(low), Decimal(high)) for matrix, low, high in each["scope"]]
            for each in self.terms["measurands"]
            if each["estimate"]
        }

    def quantification_limits(self) -> dict[int, dict[str, Decimal]]:
        """By the id of the estimate, and by matrix."""
        return {
            each["estimate"]: {matrix: Decimal(limit) for matrix, limit in each["limits"].items()}
            for each in self.terms["measurands"]
        }

    @property
    def report_title(self) -> str:
        return str(_("Validation report") if self.terms["findings"] else _("Verification report"))

    @property
    def status(self) -> Status:
        if self.ended_at:
            return Status("idle", _("withdrawn") if self.withdrawn_at else _("superseded"))
        return Status("warn", _("awaits a second signature")) if self.is_pending else Status("good", _("in force"))
