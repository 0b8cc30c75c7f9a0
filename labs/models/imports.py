from django.db import models
from django.utils.translation import gettext_lazy as _

from labs.models.evidence import Documented


class Import(Documented):
    """One table that was read in. The original is its attachment."""

    kind = models.CharField(_("kind"), max_length=30)
    name = models.CharField(_("file name"), max_length=200)
    sha256 = models.CharField("SHA-256", max_length=64)
    rows = models.PositiveIntegerField(_("rows"))

    class Meta:
        verbose_name = _("import")
        verbose_name_plural = _("imports")
        ordering = ("-id",)
        indexes = (models.Index(fields=("lab", "sha256")),)

    def __str__(self) -> str:
        return self.name
