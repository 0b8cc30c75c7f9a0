from decimal import Decimal
from typing import Any

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from common.display import Status, outcome
from common.errors import Invalid
from common.fields import ExactDecimalField
from common.messages import Message
from interlab.calc.proficiency import judge_comparison, judge_proficiency, shown_score
from interlab.models.studies import Study
from labs.models import EditableRecord
from labs.models.labs import MONTH_LIMITS
from methods.models import Procedure
from methods.models.judged import JudgedEvidence


class ProficiencyTest(JudgedEvidence):
    """This lab's result in someone else's round or, where none is offered, beside one other lab's."""

    class Kind(models.TextChoices):
        ROUND = "round", _("Proficiency test")
        COMPARISON = "comparison", _("Comparison with another lab")

    kind = models.CharField(_("kind"), max_length=10, choices=Kind, default=Kind.ROUND)
    provider = models.CharField(_("provider or other lab"), max_length=200)
    round = models.CharField(_("round or sample"), max_length=100)
    measured_on = models.DateField(_("measured on"))
    reported_on = models.DateField(_("report received on"))
    value = ExactDecimalField(_("own result"))
    assigned = ExactDecimalField(_("assigned value"), help_text="In a comparison, the other lab's result.")
    sigma_pt = ExactDecimalField("σ_pt", null=True, blank=True)
    printed_z = ExactDecimalField(_("z as printed"), null=True, blank=True)
    u = ExactDecimalField(_("own standard uncertainty"), null=True, blank=True)
    u_assigned = ExactDecimalField(_("standard uncertainty of the assigned value"), null=True, blank=True)
    study = models.ForeignKey(
        Study, models.PROTECT, null=True, blank=True, related_name="tests", verbose_name=_("study")
    )

    FIGURES = ("lower", "upper", "within", "z", "z_prime", "zeta", "En", "rating", "difference", "R")

    class Meta:
        verbose_name = _("proficiency test")
        verbose_name_plural = _("proficiency tests")
        ordering = ("-reported_on", "-id")

    def __str__(self) -> str:
        return f"{self.provider} {self.round}"

    def judge(self) -> Any:
        R = self.limit_at("R")
        if self.kind == self.Kind.COMPARISON:
            return judge_comparison(value=self.value, other=self.assigned, R=R)
        has_R = self.has_limit("R", self.assigned)
        if not has_R and self.sigma_pt is None and self.printed_z is None:
            raise Invalid(
                Message("The method has no R at this level, so give σ_pt or the printed z."), field="sigma_pt"
            )
        return judge_proficiency(
            value=self.value,
            assigned=self.assigned,
            R=R if has_R else None,
            sigma_pt=self.sigma_pt,
            z=self.printed_z,
            u_assigned=self.u_assigned,
            u=self.u,
        )

    def figure(self, name: str) -> Decimal | None:
        return Decimal(self.figures[name]) if name in self.figures else None

    @property
    def z(self) -> Decimal | None:
        return self.figure("z")

    @property
    def z_shown(self) -> Decimal | None:
        if self.printed_z is not None or self.z is None:
            return self.printed_z
        return shown_score(self.z)

    @property
    def suspends(self) -> bool:
        return not self.passed

    @property
    def status(self) -> Status:
        if self.voided_at:
            return Status("idle", _("voided"))
        return outcome(self.passed)


class ParticipationPlan(EditableRecord):
    procedure = models.OneToOneField(
        Procedure, models.PROTECT, related_name="participation_plan", verbose_name=_("procedure")
    )
    provider = models.CharField(_("provider or other lab"), max_length=200)
    interval_months = models.PositiveSmallIntegerField(_("interval in months"), default=12, validators=MONTH_LIMITS)
    first_due = models.DateField(
        _("next result due on"), help_text=_("After that, each is due one interval after the last report.")
    )

    class Meta:
        verbose_name = _("participation plan")
        verbose_name_plural = _("participation plan")
        ordering = ("procedure__code",)

    def __str__(self) -> str:
        return f"{self.procedure.code}: {self.provider}"

    def get_absolute_url(self) -> str:
        return reverse("participationplan-list")
