from decimal import Decimal
from functools import cached_property
from typing import Any

from django.db import models
from django.utils.translation import gettext_lazy as _

from common.display import Status
from labs.models import Documented, EditableRecord, Import, Record
from methods.models import PrecisionStatement


class Study(Documented):
    """All participants' results, evaluated here. The results never change; exclusions do, until it is finished."""

    class Kind(models.TextChoices):
        LABS = "labs", _("Ring trial between labs")
        OPERATORS = "operators", _("Intermediate precision: operators")
        DAYS = "days", _("Intermediate precision: days")
        INSTRUMENTS = "instruments", _("Intermediate precision: instruments")

    title = models.CharField(_("title"), max_length=200)
    kind = models.CharField(_("kind"), max_length=12, choices=Kind, default=Kind.LABS)
    quantity = models.CharField(_("measurand"), max_length=150)
    unit = models.CharField(_("unit"), max_length=30, blank=True)
    held_on = models.DateField(_("measured on"), null=True, blank=True)
    own_code = models.CharField(
        _("this lab's code in it"), max_length=100, blank=True, help_text=_("If the lab took part itself.")
    )
    sigma_pt = models.TextField(
        "σ_pt",
        blank=True,
        help_text=_(
            "For z-scores: a number, a percentage or a formula of the level x. From a standard's R, write (R) / 2.772. "
            "Empty takes the round's own robust standard deviation."
        ),
    )
    note = models.TextField(_("note"), blank=True, max_length=2000)
    origin = models.ForeignKey(
        Import, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("import")
    )
    finished_at = models.DateTimeField(_("finished at"), null=True, blank=True, editable=False)
    code_seed = models.CharField(max_length=32, editable=False, help_text="Shuffles the codes on participants' sheets.")

    unaudited = ("code_seed",)

    class Meta:
        verbose_name = _("study")
        verbose_name_plural = _("studies")
        ordering = ("-id",)

    def __str__(self) -> str:
        return self.title

    @property
    def is_ring_trial(self) -> bool:
        return self.kind == self.Kind.LABS

    @property
    def group_label(self) -> Any:
        labels = {"labs": _("Lab"), "operators": _("Operator"), "days": _("Day"), "instruments": _("Instrument")}
        return labels[self.kind]

    @property
    def status(self) -> Status:
        return Status("good", _("finished")) if self.finished_at else Status("idle", _("open"))


class StudyLevel(Record):
    study = models.ForeignKey(Study, models.PROTECT, related_name="levels", verbose_name=_("study"))
    name = models.CharField(_("level"), max_length=100)
    results = models.JSONField(help_text="[[participant, [result as text, …]], …]; a list, to keep the order.")

    append_only = True

    class Meta:
        verbose_name = _("level")
        verbose_name_plural = _("levels")
        ordering = ("id",)

    def __str__(self) -> str:
        return _("Level %(name)s") % {"name": self.name}

    @property
    def parent(self) -> Study:
        return self.study

    @cached_property
    def cells(self) -> dict[str, list[Decimal]]:
        return {lab: [Decimal(value) for value in values] for lab, values in self.results}


class Exclusion(EditableRecord):
    """A person's decision to leave a participant out, at one level or, without one, at all."""

    study = models.ForeignKey(Study, models.PROTECT, related_name="exclusions", verbose_name=_("study"))
    level = models.ForeignKey(
        StudyLevel, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("level")
    )
    participant = models.CharField(_("participant"), max_length=100)
    reason = models.TextField(_("reason"), max_length=2000)

    class Meta:
        verbose_name = _("exclusion")
        verbose_name_plural = _("exclusions")
        ordering = ("id",)

    def __str__(self) -> str:
        return f"{self.participant}, {self.level or _('all levels')}"

    def get_absolute_url(self) -> str:
        return self.study.get_absolute_url()

    @property
    def parent(self) -> Study:
        return self.study


class StudyPrecision(Record):
    """Remembers the study, and the fits, that a precision statement came from."""

    study = models.ForeignKey(Study, models.PROTECT, related_name="precision_links", verbose_name=_("study"))
    statement = models.OneToOneField(
        PrecisionStatement, models.PROTECT, related_name="origin", verbose_name=_("precision statement")
    )
    fit = models.CharField(_("fit"), max_length=12)

    class Meta:
        verbose_name = _("precision statement from a study")

    def __str__(self) -> str:
        return str(self.statement)

    def get_absolute_url(self) -> str:
        return self.statement.get_absolute_url()
