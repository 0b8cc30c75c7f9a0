from datetime import date

from django.db import models
from django.utils.translation import gettext_lazy as _

from common.access import Permission
from common.display import Status
from labs.models import Documented, Membership
from methods.models.procedures import Procedure


class Authorisation(Documented):
    """Lets an approver sign for procedures. It is never edited: it is ended, and a new one is granted."""

    member = models.ForeignKey(Membership, models.PROTECT, related_name="authorisations", verbose_name=_("person"))
    every_procedure = models.BooleanField(_("for every procedure, future ones too"), default=False)
    procedures = models.ManyToManyField(
        Procedure, blank=True, related_name="authorisations", verbose_name=_("procedures")
    )
    valid_from = models.DateField(_("valid from"))
    valid_until = models.DateField(_("valid until"), null=True, blank=True)
    competence = models.TextField(
        _("evidence of competence"), max_length=2000, help_text=_("Training, experience, assessments.")
    )
    revoked_at = models.DateTimeField(_("revoked at"), null=True, blank=True, editable=False)

    attaching = Permission.ADMINISTER

    class Meta:
        verbose_name = _("authorisation")
        verbose_name_plural = _("authorisations")
        ordering = ("-id",)

    def __str__(self) -> str:
        return _("Authorisation %(number)s: %(name)s") % {"number": self.pk, "name": self.member}

    def is_valid_on(self, day: date) -> bool:
        return self.revoked_at is None and self.valid_from <= day <= (self.valid_until or date.max)

    def covers(self, procedure: Procedure) -> bool:
        return self.every_procedure or procedure in self.procedures.all()

    @property
    def covered(self) -> object:
        return _("every procedure") if self.every_procedure else list(self.procedures.all())

    @property
    def status(self) -> Status:
        today = self.lab.today()
        if self.is_valid_on(today):
            return Status("good", _("valid"))
        if self.revoked_at:
            return Status("idle", _("revoked"))
        return Status("idle", _("not yet valid") if today < self.valid_from else _("expired"))
