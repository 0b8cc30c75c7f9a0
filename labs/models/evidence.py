"""What the lab keeps as proof: entries that are voided rather than edited, files, and signatures."""

from collections.abc import Iterable
from typing import Any

from django.apps import apps
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from common.access import Permission
from labs.models.base import EditableRecord, Record
from labs.models.people import Person


class AboutRecord(models.Model):
    """Belongs to a record of any kind."""

    kind = models.CharField(_("kind of record"), max_length=100)
    record_id = models.PositiveBigIntegerField(_("number"))

    class Meta:
        abstract = True

    @property
    def subject(self) -> Any:
        return apps.get_model(self.kind)._default_manager.get(pk=self.record_id)


def pointing_at(record: models.Model) -> dict[str, Any]:
    return {"kind": record._meta.label_lower, "record_id": record.pk}


class Attachment(EditableRecord, AboutRecord):
    name = models.CharField(_("file name"), max_length=200)
    size = models.PositiveIntegerField(_("size in bytes"))
    sha256 = models.CharField("SHA-256", max_length=64)
    locked = models.BooleanField(_("locked by a signature"), default=False)

    bears_on_statements = False

    class Meta:
        verbose_name = _("attachment")
        verbose_name_plural = _("attachments")
        ordering = ("id",)
        indexes = (models.Index(fields=("kind", "record_id")),)

    def __str__(self) -> str:
        return self.name

    @property
    def parent(self) -> Any:
        return self.subject

    @property
    def removing(self) -> Permission:
        """A file of our own making belongs to a record that takes no others. It is locked anyway."""
        return getattr(self.subject, "attaching", Permission.MANAGE)

    @property
    def path(self) -> str:
        return f"{self.lab_id}/{self.sha256[:2]}/{self.sha256}"


class Documented(EditableRecord):
    """A record that takes attachments, and that a signature can lock."""

    locked = models.BooleanField(_("locked by a signature"), default=False, editable=False)

    attaching = Permission.RECORD

    class Meta:
        abstract = True

    def attachments(self) -> models.QuerySet:
        return Attachment.objects.filter(**pointing_at(self))

    def attach_url(self) -> str:
        return reverse("attachment-add", args=[self._meta.label_lower, self.pk])

    def signatures(self) -> models.QuerySet:
        return Signature.objects.filter(**pointing_at(self))


class Evidence(Documented):
    """Never edited. A mistaken entry is voided with a reason, and then no longer counts."""

    voided_at = models.DateTimeField(_("voided at"), null=True, blank=True, editable=False)
    voided_by = models.CharField(_("voided by"), max_length=200, blank=True, editable=False)
    void_reason = models.TextField(_("reason for voiding"), blank=True, editable=False)

    class Meta:
        abstract = True

    @property
    def suspends(self) -> bool:
        raise NotImplementedError

    def procedures_concerned(self) -> Iterable[Any]:
        raise NotImplementedError

    @property
    def voiding_needs_signature(self) -> bool:
        return self.suspends or self.locked


class Signature(Record, AboutRecord):
    class Meaning(models.TextChoices):
        CHECK = "check", _("I have reviewed this check, and accept it.")
        ACTION = "action", _("The cause is removed, and the effect on past results has been dealt with.")
        CONTINUE = "continue", _("Work may continue while this action is open.")
        RELEASE = "release", _("I have reviewed this evidence, and release the procedure for use.")
        VALIDATION = "validation", _("The method is fit for its purpose, and I release the procedure for use.")
        WITHDRAWAL = "withdrawal", _("I withdraw this release.")
        IMPACT = "impact", _("I have reviewed the statements that this fault touches.")
        REPORT = "report", _("I have reviewed these results, and issue the report.")
        VOID = "void", _("This entry is mistaken, and no longer counts.")

    person = models.ForeignKey(Person, models.PROTECT, related_name="signatures", verbose_name=_("person"))
    meaning = models.CharField(_("meaning"), max_length=20, choices=Meaning)
    reason = models.TextField(_("reason"), blank=True)
    authority = models.TextField(_("authorisation"), help_text="As it stood when the person signed.")
    content_hash = models.CharField(_("hash of what was signed"), max_length=64)

    append_only = True
    # It counts only once the signed record points to it, which has an audit entry of its own.
    bears_on_statements = False

    class Meta:
        verbose_name = _("signature")
        verbose_name_plural = _("signatures")
        ordering = ("id",)
        indexes = (models.Index(fields=("kind", "record_id")), models.Index(fields=("lab", "record_id")))

    def __str__(self) -> str:
        return self.created_by

    def get_absolute_url(self) -> str:
        return self.subject.get_absolute_url()


def signature_field(label: Any) -> Any:
    return models.ForeignKey(
        Signature, models.PROTECT, null=True, blank=True, editable=False, related_name="+", verbose_name=label
    )
