from typing import Any, ClassVar

from django.apps import apps
from django.db import models
from django.utils.translation import gettext_lazy as _

from common.blocks import by_blocks
from common.display import capitalised
from common.hashing import ENCODING, digest
from labs.models.base import Record


def is_blank(value: Any) -> bool:
    """An entry does not tell these apart, and leaves them out. 0 and False are values."""
    return value is None or value in ("", [], {})


class AuditEntry(Record):
    """One change. Its hash covers the hash of the entry before it, so each lab's entries form a chain."""

    class Action(models.TextChoices):
        CREATED = "created", _("created")
        CHANGED = "changed", _("changed")
        REMOVED = "removed", _("removed")
        ISSUED = "issued", _("issued")
        SIGNED = "signed", _("signed")
        WITHDRAWN = "withdrawn", _("withdrawn")
        VOIDED = "voided", _("voided")
        LOCKED = "locked", _("locked")
        PASSWORD_SET = "password-set", _("password set")
        LINK_MADE = "link-made", _("password link made")
        LINK_MAILED = "link-mailed", _("password link sent by e-mail")
        LOCKED_OUT = "locked-out", _("locked out after failed attempts")
        FACTOR_SET = "factor-set", _("second factor set up")
        FACTOR_REMOVED = "factor-removed", _("second factor removed")
        CODES_MADE = "codes-made", _("new recovery codes made")
        CODE_USED = "code-used", _("recovery code used")
        SSO_LINKED = "sso-linked", _("single sign-on linked")
        SSO_UNLINKED = "sso-unlinked", _("single sign-on unlinked")

    sequence = models.PositiveBigIntegerField(_("number"))
    account = models.CharField(_("account"), max_length=200, help_text="person:ID, token:ID or system")
    action = models.CharField(_("action"), max_length=20, choices=Action)
    kind = models.CharField(_("kind of record"), max_length=100)
    record_id = models.PositiveBigIntegerField()
    label = models.TextField(_("record"))
    changes = models.JSONField(default=dict, help_text="{field: [old, new]}")
    reason = models.TextField(_("reason"), blank=True)
    encoding = models.PositiveSmallIntegerField(default=ENCODING)
    previous_hash = models.CharField(_("hash of the entry before"), max_length=64)
    hash = models.CharField(_("hash"), max_length=64)

    append_only = True
    searched = ("label", "created_by", "reason")
    # What an entry may hold beside the fields of its record.
    EXTRA_LABELS: ClassVar[dict[str, Any]] = {
        "name": _("Full name"),
        "email": _("E-mail address"),
        "count": _("Number of rows"),
        "last_id": _("Number of the last row"),
        "digest": _("Hash over all rows"),
    }

    class Meta:
        verbose_name = _("audit entry")
        verbose_name_plural = _("audit trail")
        ordering = ("-sequence",)
        constraints = (models.UniqueConstraint(fields=("lab", "sequence"), name="one_chain_per_lab"),)
        indexes = (
            models.Index(fields=("lab", "kind", "record_id")),
            models.Index(fields=("lab", "created_at"), name="audit_by_time"),
            by_blocks("created_at", "audit_by_block"),
            models.Index(fields=("lab", "account", "created_at"), name="audit_by_account"),
            models.Index(fields=("lab", "kind", "created_at"), name="audit_by_kind"),
            models.Index(fields=("lab", "action", "created_at"), name="audit_by_action"),
        )

    def __str__(self) -> str:
        return _("Entry %(number)s") % {"number": self.sequence}

    def computed_hash(self) -> str:
        return digest(
            [
                *(self.lab_id, self.sequence, self.created_at, self.created_by, self.account, self.action),
                *(self.kind, self.record_id, self.label, self.changes, self.reason, self.previous_hash),
            ]
        )

    @property
    def model(self) -> type[models.Model]:
        return apps.get_model(self.kind)

    @property
    def kind_name(self) -> str:
        return capitalised(self.model._meta.verbose_name)
