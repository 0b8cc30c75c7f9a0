from datetime import date

from django.db import models
from django.utils.translation import gettext_lazy as _

from common.display import Status
from labs.models import EditableRecord, Membership, Record
from methods.models import Procedure


class Invitation(EditableRecord):
    """What an auditor may read, and when. One that is accepted later replaces it from its own first day."""

    name = models.CharField(_("name"), max_length=200, help_text=_("The auditor's, as findings will show it."))
    email = models.EmailField(_("e-mail address"), blank=True)
    occasion = models.CharField(_("occasion"), max_length=200, blank=True, help_text=_("Such as: assessment 2027."))
    valid_from = models.DateField(_("access from"))
    valid_until = models.DateField(_("access until"))
    every_procedure = models.BooleanField(_("all procedures, also future ones"), default=False)
    procedures = models.ManyToManyField(Procedure, related_name="+", blank=True, verbose_name=_("procedures"))
    shows_customers = models.BooleanField(
        _("show customers"),
        default=False,
        help_text=_("Without it, samples and reports appear only with their numbers and results."),
    )
    secret_hash = models.CharField(max_length=64, unique=True, editable=False)
    member = models.ForeignKey(
        Membership, models.PROTECT, null=True, blank=True, related_name="invitations", verbose_name=_("person")
    )
    accepted_at = models.DateTimeField(_("accepted at"), null=True, blank=True)
    revoked_at = models.DateTimeField(_("revoked at"), null=True, blank=True)

    unaudited = ("secret_hash",)

    class Meta:
        verbose_name = _("invitation")
        verbose_name_plural = _("invitations")
        ordering = ("-id",)

    def __str__(self) -> str:
        return _("Invitation for %(name)s") % {"name": self.name}

    @property
    def is_open(self) -> bool:
        """Its link can still be used."""
        return not (self.accepted_at or self.revoked_at) and self.lab.today() <= self.valid_until

    @property
    def holds(self) -> bool:
        return not self.revoked_at and self.valid_from <= self.lab.today() <= self.valid_until

    def begins_by(self, day: date) -> bool:
        """One that was revoked before its first day never begins."""
        return self.valid_from <= (self.revoked_at.astimezone(self.lab.zone).date() if self.revoked_at else day)

    @property
    def is_replaced(self) -> bool:
        if not self.member:
            return False
        day = max(self.lab.today(), self.valid_from)
        return any(later.begins_by(day) for later in self.member.invitations.filter(accepted_at__gt=self.accepted_at))

    @property
    def status(self) -> Status:
        if self.revoked_at:
            return Status("idle", _("revoked"))
        if self.lab.today() > self.valid_until:
            return Status("idle", _("expired"))
        if not self.accepted_at:
            return Status("warn", _("not accepted yet"))
        if self.is_replaced:
            return Status("idle", _("superseded"))
        return Status("good", _("active") if self.holds else _("accepted"))


def accepted_by(member: Membership) -> list[Invitation]:
    """In the order of their acceptance."""
    accepted = list(member.invitations.order_by("accepted_at", "id"))
    for each in accepted:
        each.lab = member.lab
    return accepted


def still_to_hold(accepted: list[Invitation]) -> list[Invitation]:
    """Today's invitation first, then those to come."""
    found = []
    for place, each in enumerate(accepted, 1):
        day = max(each.lab.today(), each.valid_from)
        if not each.revoked_at and day <= each.valid_until and not any(x.begins_by(day) for x in accepted[place:]):
            found.append(each)
    return found


class Visit(Record):
    """A page or file that an auditor opened."""

    member = models.ForeignKey(Membership, models.PROTECT, related_name="+", verbose_name=_("person"))
    title = models.CharField(_("page"), max_length=300)
    path = models.CharField(_("address of the page"), max_length=500)

    append_only = True

    takes_findings = False

    class Meta:
        verbose_name = _("visit")
        verbose_name_plural = _("visits")
        ordering = ("-id",)

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return self.path
