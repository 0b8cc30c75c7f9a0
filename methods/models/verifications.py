from decimal import Decimal
from typing import Any

from django.db import models
from django.utils.translation import gettext_lazy as _

from common.display import Status
from common.errors import Invalid
from common.fields import ExactDecimalField
from common.messages import Message
from labs.models import Instrument, ReferenceMaterial, Signature
from labs.models.evidence import signature_field
from labs.models.labs import Criterion
from methods.calc.repeatability import judge_duplicates, judge_repeatability
from methods.calc.series import mean
from methods.calc.trueness import certificate_uncertainty, judge_trueness
from methods.models.judged import JudgedEvidence


class Verification(JudgedEvidence):
    class Kind(models.TextChoices):
        REPEATABILITY = "repeatability", _("Repeatability check")
        TRUENESS = "trueness", _("Trueness check")

    kind = models.CharField(_("kind"), max_length=15, choices=Kind)
    instrument = models.ForeignKey(
        Instrument, models.PROTECT, related_name="verifications", verbose_name=_("instrument")
    )
    measured_at = models.DateTimeField(_("measured at"))
    operator = models.CharField(_("operator"), max_length=200, blank=True)
    material = models.CharField(_("sample"), max_length=200, blank=True)
    values = models.JSONField(_("results"), help_text="As text, in the order measured; duplicates one after the other.")
    in_pairs = models.BooleanField(_("duplicates of different samples"), default=False)
    criterion = models.CharField(_("criterion"), max_length=10, choices=Criterion, blank=True)
    few_reason = models.TextField(_("reason for fewer results"), blank=True, max_length=2000)
    tolerance = ExactDecimalField(_("limit set by the lab"), null=True, blank=True)
    reference_material = models.ForeignKey(
        ReferenceMaterial,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="verifications",
        verbose_name=_("reference material"),
    )
    reference = ExactDecimalField(_("reference value"), null=True, blank=True)
    u_reference = ExactDecimalField(_("standard uncertainty of the reference"), null=True, blank=True)
    counts = models.BooleanField(_("counts"), default=True, help_text="Not if the reference material had expired.")
    signature = signature_field(_("signed by"))

    FIGURES = (
        *("n", "mean", "s", "r", "chi2", "chi2_critical", "enough", "passes"),
        *("bias", "u_bias", "significant", "recovery", "u_recovery", "u_trueness", "compatible", "allowed_bias"),
    )

    class Meta:
        verbose_name = _("verification")
        verbose_name_plural = _("verifications")
        ordering = ("-measured_at", "-id")
        indexes = (
            models.Index(
                fields=("procedure", "instrument", "measurand", "kind", "measured_at"),
                condition=models.Q(signature__isnull=False, voided_at=None),
                name="signed_checks",
            ),
        )

    def __str__(self) -> str:
        return f"{self.get_kind_display()} {self.pk}"

    @property
    def results(self) -> list[Decimal]:
        return [Decimal(value) for value in self.values]

    @property
    def pairs(self) -> list[tuple[Decimal, Decimal]]:
        results = self.results
        return list(zip(results[::2], results[1::2], strict=True))

    @property
    def n(self) -> int:
        return len(self.values) // 2 if self.in_pairs else len(self.values)

    def r_at(self) -> Any:
        return self.limit_at("r") if self.tolerance is None else lambda _level: self.tolerance

    def judge(self) -> Any:
        if self.kind == self.Kind.REPEATABILITY:
            self._require_one_limit(mean(self.results))
            if self.in_pairs:
                return judge_duplicates(self.pairs, self.r_at())
            return judge_repeatability(self.results, self.r_at())
        assert self.reference is not None
        assert self.u_reference is not None
        self._require_one_limit(self.reference)
        limits = {"r": self.limit_at("r"), "R": self.limit_at("R")} if self.tolerance is None else {}
        return judge_trueness(
            self.results, reference=self.reference, u_reference=self.u_reference, tolerance=self.tolerance, **limits
        )

    def _require_one_limit(self, level: Decimal) -> None:
        """The lab's own limit stands in only where the method has none, so that nobody can loosen r."""
        has_r = self.has_limit("r", level)
        if has_r and self.tolerance is not None:
            raise Invalid(Message("The method has an r at this level, and that is what counts."), field="tolerance")
        if not has_r and self.tolerance is None:
            message = Message(
                "The method has no r at the level %(level)s. Check the results, or give the lab's own limit.",
                level=float(level),
            )
            raise Invalid(message, field="tolerance")

    def passes(self, judgement: Any) -> bool:
        return bool(judgement.passes[self.criterion] if self.criterion else judgement.passed)

    def copy_reference(self, material: ReferenceMaterial) -> None:
        self.reference = material.value
        self.u_reference = certificate_uncertainty(
            U=material.expanded_uncertainty, k=material.k, half_width=material.half_width
        )

    @property
    def suspends(self) -> bool:
        return self.counts and not self.passed

    def signatures(self) -> models.QuerySet:
        """The signature on a release covers the checks in it."""
        return super().signatures() | Signature.objects.filter(pk=self.signature_id or 0)

    @property
    def awaits_signature(self) -> bool:
        return self.passed and self.counts and not self.voided_at and not self.signature_id

    @property
    def status(self) -> Status:
        if self.voided_at:
            return Status("idle", _("voided"))
        if not self.counts:
            return Status("idle", _("does not count"))
        if not self.passed:
            return Status("bad", _("failed"))
        return Status("good", _("passed, signed")) if self.signature_id else Status("warn", _("passed, unsigned"))
