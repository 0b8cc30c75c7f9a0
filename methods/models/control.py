from datetime import date, datetime
from decimal import Decimal
from functools import cached_property

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from common.blocks import by_blocks
from common.display import Status, local_moment
from common.fields import ExactDecimalField
from common.messages import Joined, Message
from labs.models import CorrectiveAction, Documented, Evidence, Import, Instrument, Record, ReferenceMaterial
from labs.models.base import unique_code
from methods.calc.control import Limits, rule_name, rule_text
from methods.models.methods import Measurand
from methods.models.procedures import Procedure


class ControlChart(Documented):
    class Kind(models.TextChoices):
        VALUES = "values", _("Single values")
        RANGES = "ranges", _("Ranges of duplicates")

    procedure = models.ForeignKey(Procedure, models.PROTECT, related_name="charts", verbose_name=_("procedure"))
    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="charts", verbose_name=_("instrument"))
    measurand = models.ForeignKey(Measurand, models.PROTECT, related_name="charts", verbose_name=_("measurand"))
    matrix = models.CharField(_("matrix"), max_length=100)
    kind = models.CharField(_("kind"), max_length=10, choices=Kind, default=Kind.VALUES)
    code = models.CharField(_("code"), max_length=50, help_text=_("A LIMS or a file names the chart by it."))
    material = models.CharField(_("control material"), max_length=200)
    interval_days = models.PositiveSmallIntegerField(
        _("a value is due every (days)"),
        null=True,
        blank=True,
        default=1,
        validators=[MinValueValidator(1), MaxValueValidator(3660)],
        help_text=_("Empty if it is never due."),
    )
    is_reference = models.BooleanField(_("this is the reference chart of an engine test"), default=False)
    retired_at = models.DateTimeField(_("retired at"), null=True, blank=True, editable=False)

    class Meta:
        verbose_name = _("control chart")
        verbose_name_plural = _("control charts")
        ordering = ("code",)
        constraints = (unique_code(),)

    def __str__(self) -> str:
        return self.code

    @property
    def unit(self) -> str:
        return self.measurand.unit

    @property
    def of_ranges(self) -> bool:
        return self.kind == self.Kind.RANGES

    def counted(self) -> models.QuerySet:
        """Its values that are not excluded, newest first."""
        return self.values.filter(voided_at=None)


class ControlPeriod(Record):
    """Limits and rules, frozen. New values never move them; new ones start a new period."""

    class Source(models.TextChoices):
        BASELINE = "baseline", _("From a baseline of values")
        REFERENCE = "reference", _("From a reference value and the standard's precision")
        TYPED = "typed", _("Typed limits")
        KEPT = "kept", _("Unchanged: only the rules or the lot change")

    chart = models.ForeignKey(ControlChart, models.PROTECT, related_name="periods", verbose_name=_("control chart"))
    number = models.PositiveIntegerField(_("number"))
    starts_at = models.DateTimeField(_("in effect from"), null=True, blank=True)
    source = models.CharField(_("limits"), max_length=10, choices=Source)
    basis = models.JSONField(_("basis of the limits"), default=dict, blank=True)
    center = ExactDecimalField(_("centre"))
    s = ExactDecimalField("s")
    warning_low = ExactDecimalField(_("lower warning limit"), null=True, blank=True)
    warning_high = ExactDecimalField(_("upper warning limit"))
    action_low = ExactDecimalField(_("lower action limit"), null=True, blank=True)
    action_high = ExactDecimalField(_("upper action limit"))
    rules = models.JSONField(_("rules"), help_text='{rule: "out" or "warn"}')
    lot = models.CharField(_("lot"), max_length=100, blank=True)
    reference_material = models.ForeignKey(
        ReferenceMaterial, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("reference material")
    )
    reason = models.TextField(_("reason"), blank=True, max_length=2000)

    append_only = True

    class Meta:
        verbose_name = _("period")
        verbose_name_plural = _("periods")
        ordering = ("number",)
        constraints = (models.UniqueConstraint(fields=("chart", "number"), name="period_numbers_unique"),)

    def __str__(self) -> str:
        return _("Period %(number)s") % {"number": self.number}

    @property
    def parent(self) -> ControlChart:
        return self.chart

    @cached_property
    def limits(self) -> Limits:
        return Limits(self.center, self.s, self.warning_low, self.warning_high, self.action_low, self.action_high)


class ControlValue(Evidence):
    """What was entered never changes. Verdict and running sums are redone from a backdated value on."""

    chart = models.ForeignKey(
        ControlChart, models.PROTECT, related_name="values", verbose_name=_("control chart"), db_index=False
    )
    measured_at = models.DateTimeField(_("measured at"))
    date_only = models.BooleanField(default=False)
    value = ExactDecimalField(_("value"))
    second = ExactDecimalField(_("second value"), null=True, blank=True)
    operator = models.CharField(_("operator"), max_length=200, blank=True)
    note = models.TextField(_("note"), blank=True, max_length=2000)
    is_rerun = models.BooleanField(_("rerun after a signal"), default=False)
    origin = models.ForeignKey(
        Import, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("import")
    )
    corrective_action = models.ForeignKey(
        CorrectiveAction,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="controlvalues",
        verbose_name=_("corrective action"),
    )

    period = models.ForeignKey(
        ControlPeriod, models.PROTECT, null=True, blank=True, related_name="values", verbose_name=_("period")
    )
    signals = models.CharField(_("signals"), max_length=100, blank=True)
    out_of_control = models.BooleanField(_("out of control"), default=False)
    ewma = ExactDecimalField(null=True, blank=True)
    cusum_high = ExactDecimalField(null=True, blank=True)
    cusum_low = ExactDecimalField(null=True, blank=True)
    may_rerun = models.BooleanField(default=False, help_text="Whether a rerun can clear this signal.")
    rerun_at = models.DateTimeField(_("cleared by a rerun at"), null=True, blank=True)
    cleared_at = models.DateTimeField(_("cleared at"), null=True, blank=True)

    ENTERED = ("chart_id", "measured_at", "date_only", "value", "second", "operator", "note", "is_rerun", "origin_id")
    DERIVED = (
        "period_id",
        "signals",
        "out_of_control",
        "ewma",
        "cusum_high",
        "cusum_low",
        "may_rerun",
        "rerun_at",
        "cleared_at",
    )
    unaudited = ("ewma", "cusum_high", "cusum_low", "may_rerun", "date_only")
    searched = ("operator", "note")

    class Meta:
        verbose_name = _("control value")
        verbose_name_plural = _("control values")
        ordering = ("-measured_at", "-id")
        indexes = (
            models.Index(fields=("chart", "measured_at", "id"), name="control_values_in_order"),
            models.Index(fields=("lab", "measured_at", "id"), name="control_values_by_day"),
            by_blocks("measured_at", "control_values_by_block"),
            models.Index(fields=("lab", "operator", "id"), name="control_values_by_operator"),
            models.Index(fields=("lab", "out_of_control", "id"), name="control_values_by_verdict"),
            models.Index(fields=("lab", "id"), condition=models.Q(out_of_control=True), name="signals_of_a_lab"),
            models.Index(
                fields=("chart", "measured_at", "cleared_at"),
                condition=models.Q(out_of_control=True),
                name="signals_in_order",
            ),
            models.Index(
                fields=("chart", "cleared_at"), condition=models.Q(out_of_control=True), name="signals_by_end"
            ),
        )

    def __str__(self) -> str:
        return _("Control value %(number)s") % {"number": self.pk}

    @property
    def parent(self) -> ControlChart:
        return self.chart

    @property
    def plotted(self) -> Decimal:
        return self.value if self.second is None else abs(self.value - self.second)

    @property
    def when(self) -> date | datetime:
        return local_moment(self.measured_at, date_only=self.date_only)

    @property
    def rules(self) -> list[str]:
        return self.signals.split()

    @property
    def explanations(self) -> list[Message]:
        """The weightiest rule in full, and the others by name."""
        names = Joined("; ", *map(rule_name, self.rules[1:]))
        return [
            *map(rule_text, self.rules[:1]),
            *([Message("Also: %(rules)s.", rules=names)] if self.rules[1:] else []),
        ]

    @property
    def is_within_warning_limits(self) -> bool:
        period = self.period
        return bool(
            period
            and (period.warning_low is None or period.warning_low <= self.plotted)
            and self.plotted <= period.warning_high
        )

    @property
    def suspends(self) -> bool:
        return self.out_of_control

    @property
    def is_open(self) -> bool:
        return self.out_of_control and self.cleared_at is None

    def procedures_concerned(self) -> list[Procedure]:
        return [self.chart.procedure]

    @property
    def voiding_needs_signature(self) -> bool:
        """It may be part of the pattern, or of the count of values, behind any later signal."""
        return self.chart.values.filter(out_of_control=True, measured_at__gte=self.measured_at).exists()

    @property
    def state(self) -> str:
        return "excluded" if self.voided_at else "out" if self.out_of_control else "warn" if self.signals else "ok"

    @property
    def status(self) -> Status:
        if self.period_id is None and not self.voided_at:
            return Status("idle", _("no limits yet"))
        return {
            "excluded": Status("idle", _("excluded")),
            "out": Status("bad", _("out of control")),
            "warn": Status("warn", _("warning")),
            "ok": Status("good", _("in control")),
        }[self.state]
