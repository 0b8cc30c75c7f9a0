from django.db import models
from django.utils.translation import gettext_lazy as _

from common.display import Status
from labs.models.evidence import Documented, signature_field


class CorrectiveAction(Documented):
    title = models.CharField(_("what went wrong"), max_length=200)
    cause = models.TextField(_("cause"), blank=True, max_length=5000)
    action = models.TextField(_("action taken"), blank=True, max_length=5000)
    effect = models.TextField(
        _("effect on past results"),
        blank=True,
        max_length=5000,
        help_text=_("Which results were touched, and what became of them."),
    )
    due_on = models.DateField(_("due on"), null=True, blank=True)
    continuation = signature_field(_("work may continue"))
    signature = signature_field(_("signed off by"))

    class Meta:
        verbose_name = _("corrective action")
        verbose_name_plural = _("corrective actions")
        ordering = ("-id",)

    def __str__(self) -> str:
        return self.title

    @property
    def is_written(self) -> bool:
        return bool(self.cause.strip() and self.action.strip() and self.effect.strip())

    @property
    def status(self) -> Status:
        if self.signature_id:
            return Status("good", _("signed off"))
        return Status("warn", _("open; work may continue") if self.continuation_id else _("open"))
