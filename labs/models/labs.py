from datetime import date
from decimal import Decimal
from functools import cache
from typing import Any
from zoneinfo import ZoneInfo, available_timezones

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from common import clock
from common.fields import ExactDecimalField

LANGUAGES = [("de", "Deutsch"), ("en", "English")]
MONTH_LIMITS = [MinValueValidator(1), MaxValueValidator(120)]
COVERAGE_FACTOR_LIMITS = [MinValueValidator(Decimal(1)), MaxValueValidator(Decimal(10))]


@cache
def time_zones() -> list[tuple[str, str]]:
    return [(name, name) for name in sorted(available_timezones()) if "/" in name or name == "UTC"]


class Rounding(models.TextChoices):
    HALF_UP = "half-up", _("Ties away from zero (commercial)")
    HALF_EVEN = "half-even", _("Ties to the even digit")
    UP = "up", _("U always up")


class Criterion(models.TextChoices):
    CHI2 = "chi2", _("χ² test (ISO 5725-6)")
    STRICT = "strict", _("Strict test")
    RANGE = "range", _("Range test")


class LabQuerySet(models.QuerySet):
    def visible_to(self, actor: Any) -> models.QuerySet:
        return self.filter(pk=actor.lab.pk)


class Lab(models.Model):
    name = models.CharField(_("name of the lab"), max_length=200)
    slug = models.SlugField(
        _("short name"),
        unique=True,
        help_text=_("Letters, digits and hyphens. The command line finds the lab by it."),
    )
    address = models.TextField(_("address"), blank=True, max_length=500)
    accreditation = models.CharField(_("accreditation number"), max_length=100, blank=True)
    language = models.CharField(_("language of statements"), max_length=2, choices=LANGUAGES, default="de")
    time_zone = models.CharField(_("time zone"), max_length=64, choices=time_zones, default="Europe/Berlin")
    k = ExactDecimalField(
        _("coverage factor k"),
        default=Decimal(2),
        validators=COVERAGE_FACTOR_LIMITS,
        help_text=_("Proposed for new estimates. Existing ones keep theirs."),
    )
    rounding = models.CharField(
        _("rounding"),
        max_length=10,
        choices=Rounding,
        default=Rounding.HALF_UP,
        help_text=_("Proposed for new estimates. Existing ones keep theirs."),
    )
    criterion = models.CharField(
        _("criterion for repeatability checks"),
        max_length=10,
        choices=Criterion,
        default=Criterion.CHI2,
        help_text=_(
            "Choose it before entering data; each check keeps its own. At n = 10, a lab that exactly meets r fails "
            "the χ² test 5 times in 100, the strict test 44 times and the range test 63 times."
        ),
    )
    trueness_months = models.PositiveSmallIntegerField(
        _("trueness evidence holds for (months)"), default=24, validators=MONTH_LIMITS
    )
    review_months = models.PositiveSmallIntegerField(
        _("review each release after (months)"), default=24, validators=MONTH_LIMITS
    )
    second_person = models.BooleanField(
        _("require a second person"),
        default=False,
        help_text=_("A release then takes two signatures, and nobody signs a record that they entered themselves."),
    )
    is_demo = models.BooleanField(default=False, editable=False)
    revision = models.PositiveIntegerField(default=1, editable=False)

    objects = LabQuerySet.as_manager()

    class Meta:
        verbose_name = _("lab")
        ordering = ("name",)

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("lab-settings")

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone)

    def today(self) -> date:
        return clock.now().astimezone(self.zone).date()
