import json
from typing import Any

from django.db import models
from django.utils.translation import gettext_lazy as _

from common.display import Status
from common.hashing import digest
from labs.models import Attachment, EditableRecord
from labs.models.evidence import signature_field
from labs.models.labs import LANGUAGES
from methods.models import Procedure
from reports.models.samples import OtherResult, Sample
from uncertainty.models import Statement


class Report(EditableRecord):
    """A draft until it is signed. Then `content` holds all that it says, and `hash` is over `document()`."""

    class Form(models.TextChoices):
        ABSOLUTE = "absolute", _("in the unit of the result")
        RELATIVE = "relative", _("relative, in percent")

    sample = models.ForeignKey(Sample, models.PROTECT, related_name="reports", verbose_name=_("sample"))
    statements = models.ManyToManyField(Statement, related_name="reports", blank=True, verbose_name=_("statements"))
    others = models.ManyToManyField(
        OtherResult, related_name="reports", blank=True, verbose_name=_("results without uncertainty")
    )
    language = models.CharField(_("language of the report"), max_length=2, choices=LANGUAGES)
    form = models.CharField(_("uncertainty"), max_length=8, choices=Form, default=Form.ABSOLUTE)
    deviations = models.TextField(
        _("deviations from the methods"), max_length=2000, blank=True, help_text=_("Also additions and exclusions.")
    )
    remarks = models.TextField(_("remarks"), max_length=2000, blank=True)
    amends = models.OneToOneField(
        "self", models.PROTECT, null=True, blank=True, related_name="amendment", verbose_name=_("replaces")
    )
    reason = models.TextField(_("reason for the amendment"), max_length=2000, blank=True)

    year = models.PositiveSmallIntegerField(_("year"), null=True, blank=True)
    serial = models.PositiveIntegerField(_("running number"), null=True, blank=True)
    number = models.CharField(_("number"), max_length=30, blank=True)
    issued_at = models.DateTimeField(_("issued at"), null=True, blank=True)
    signature = signature_field(_("signed by"))
    content = models.JSONField(null=True, blank=True)
    decision = models.CharField(_("conformity"), max_length=20, blank=True)
    hash = models.CharField(_("hash"), max_length=64, blank=True)
    pdf = models.ForeignKey(Attachment, models.PROTECT, null=True, blank=True, related_name="+", verbose_name="PDF")

    unaudited = ("content",)
    bears_on_statements = False
    searched = ("number",)

    class Meta:
        verbose_name = _("test report")
        verbose_name_plural = _("test reports")
        ordering = ("-id",)
        constraints = (models.UniqueConstraint(fields=("lab", "year", "serial"), name="report_numbers_unique"),)
        indexes = (
            models.Index(fields=("lab", "number")),
            models.Index(fields=("lab", "issued_at")),
            models.Index(fields=("lab", "decision", "id"), name="reports_by_decision"),
        )

    def __str__(self) -> str:
        return self.number or _("Draft %(number)s") % {"number": self.pk}

    def computed_hash(self) -> str:
        return digest(self.content)

    def document(self) -> dict[str, Any]:
        """What the PDF has embedded."""
        return {"hash": self.hash, "report": self.content}

    def document_file(self) -> bytes:
        return json.dumps(self.document(), ensure_ascii=False, indent=1).encode()

    def procedures_concerned(self) -> list[Procedure]:
        """An amendment also answers for the results that it withdraws."""
        reports = [self.pk, *filter(None, [self.amends_id])]
        stated = Statement.objects.filter(reports__in=reports).values("procedure")
        others = OtherResult.objects.filter(reports__in=reports).values("procedure")
        return list(Procedure.objects.filter(models.Q(pk__in=stated) | models.Q(pk__in=others)))

    @property
    def signed_by(self) -> list[Any]:
        return [self.signature] if self.signature else []

    @property
    def successor(self) -> "Report | None":
        """The amendment, issued or not."""
        return getattr(self, "amendment", None)

    @property
    def state(self) -> str:
        if not self.issued_at:
            return "draft"
        return "replaced" if self.successor and self.successor.issued_at else "issued"

    @property
    def status(self) -> Status:
        return {
            "draft": Status("warn", _("draft")),
            "issued": Status("good", _("issued")),
            "replaced": Status("idle", _("replaced")),
        }[self.state]
