"""What every record of a lab has."""

from collections.abc import Collection
from typing import Any, Self

from django.db import models
from django.db.models.base import ModelState
from django.db.models.functions import Lower
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from common import clock
from labs.models.labs import Lab


class RecordQuerySet(models.QuerySet):
    def visible_to(self, actor: Any) -> Self:
        """The one filter behind pages, form choices, files and the API."""
        records = self.filter(lab_id=actor.lab.pk)
        return actor.reach.narrow(records) if actor.reach else records


class Record(models.Model):
    lab = models.ForeignKey(Lab, models.PROTECT, related_name="+", editable=False)
    created_at = models.DateTimeField(_("entered at"), default=clock.now, editable=False)
    created_by = models.CharField(_("entered by"), max_length=200, editable=False)

    objects = RecordQuerySet.as_manager()

    takes_findings = True
    # False only if neither it nor anything that is written under its audit entries can alter a new statement.
    bears_on_statements = True

    class Meta:
        abstract = True

    def get_absolute_url(self) -> str:
        return reverse(f"{self._meta.model_name}-detail", args=[self.pk])

    @classmethod
    def from_db(cls, db: str | None, field_names: Collection[str], values: Collection[Any], **_options: Any) -> Self:
        """Filled as if unpickled. Going through `__init__`, with its signals, is a third of the time of a long list."""
        record = cls.__new__(cls)
        record._state = state = ModelState()
        state.adding, state.db = False, db
        record.__dict__.update(zip(field_names, values, strict=True))
        return record

    @property
    def parent(self) -> "Record | None":
        """The record under whose page this one is found, unless it has a list of its own."""
        return None

    def finding_url(self) -> str:
        """Where an auditor raises a finding on it."""
        return reverse("auditfinding-raise", args=[self._meta.label_lower, self.pk])

    def history_url(self) -> str:
        return f"{reverse('auditentry-list')}?kind={self._meta.label_lower}&record={self.pk}"


class EditableRecord(Record):
    revision = models.PositiveIntegerField(default=1, editable=False)

    class Meta:
        abstract = True


def unique_code() -> models.UniqueConstraint:
    return models.UniqueConstraint(
        Lower("code"),
        "lab",
        name="%(class)s_code_unique",
        violation_error_code="code",
        violation_error_message=_("This code is already in use."),
    )
