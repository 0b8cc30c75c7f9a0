from typing import ClassVar

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.db import models
from django.db.models.functions import Lower
from django.utils.translation import gettext_lazy as _

from common.display import Status
from labs.models.base import EditableRecord
from labs.models.labs import LANGUAGES


class PersonManager(BaseUserManager["Person"]):
    def get_by_natural_key(self, username: str | None) -> "Person":
        return self.get(username=(username or "").lower())


class Person(AbstractBaseUser):
    """An account. It belongs to the installation; what it may do is in its memberships."""

    username = models.CharField(_("user name"), max_length=150, unique=True, validators=[UnicodeUsernameValidator()])
    name = models.CharField(_("full name"), max_length=200)
    email = models.EmailField(_("e-mail address"), blank=True)

    objects: ClassVar[PersonManager] = PersonManager()

    USERNAME_FIELD = "username"

    class Meta:
        verbose_name = _("person")

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        super().clean()
        self.username = self.username.lower()


class Role(models.TextChoices):
    TECHNICIAN = "technician", _("Technician")
    APPROVER = "approver", _("Approver")
    ADMIN = "admin", _("Admin")
    ADMIN_APPROVER = "admin-approver", _("Admin and approver")
    AUDITOR = "auditor", _("Auditor")


class Membership(EditableRecord):
    person = models.ForeignKey(Person, models.PROTECT, related_name="memberships", verbose_name=_("person"))
    role = models.CharField(
        _("role"),
        max_length=20,
        choices=Role,
        default=Role.TECHNICIAN,
        help_text=_(
            "Technicians record and issue. Approvers also manage methods and procedures, and sign. "
            "Admins manage people, tokens and settings. Auditors only read."
        ),
    )
    active = models.BooleanField(_("active"), default=True)
    valid_until = models.DateField(
        _("access until"), null=True, blank=True, help_text=_("The last day of access. An auditor needs one.")
    )

    mail_language = models.CharField(_("daily e-mail"), max_length=2, choices=LANGUAGES, blank=True)
    mailed_on = models.DateField(null=True, blank=True, editable=False)

    unaudited = ("mailed_on",)

    class Meta:
        verbose_name = _("person")
        verbose_name_plural = _("people")
        ordering = (Lower("person__name"),)
        constraints = (models.UniqueConstraint(fields=("lab", "person"), name="one_role_per_lab"),)

    def __str__(self) -> str:
        return self.person.name

    @property
    def is_current(self) -> bool:
        return self.active and (self.valid_until is None or self.lab.today() <= self.valid_until)

    @property
    def status(self) -> Status:
        if self.is_current:
            return Status("good", _("active"))
        return Status("idle", _("expired") if self.active else _("deactivated"))
