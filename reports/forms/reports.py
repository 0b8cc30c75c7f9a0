import re
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from common.display import say, with_unit
from common.forms.base import RecordForm
from common.views.routes import Id
from methods.views.signing import SigningForm
from reports.models import Letterhead, OtherResult, Report
from uncertainty.models import Statement

FIELDS = ("statements", "others", "language", "form", "deviations", "remarks")


def _statement_label(statement: Statement) -> str:
    return f"{statement.estimate.name}: {statement.text} · {say(statement.when)}"


def _other_label(result: OtherResult) -> str:
    value = result.reading or result.value
    return f"{result.measurand}: {with_unit(value, result.unit)} · {result.get_kind_display()}"


class ReportForm(RecordForm):
    """Its subject is the sample, or a report of it."""

    rows = (("language", "form"),)

    class Meta(RecordForm.Meta):
        model = Report
        fields: tuple[str, ...] = ("reason", *FIELDS)

    def is_amendment(self) -> bool:
        return isinstance(self.subject, Report) and bool(self.subject.issued_at or self.subject.amends_id)

    def shape(self) -> None:
        sample = getattr(self.subject, "sample", self.subject)
        if self.is_amendment():
            self.fields["reason"].required = True
            self.fields["reason"].help_text = _("It is printed on the report, with what has changed.")
        else:
            del self.fields["reason"]
        self.fields["language"].choices = [each for each in self.fields["language"].choices if each[0]]  # type: ignore[attr-defined]
        offered = {
            "statements": (sample.valid_statements().select_related("estimate"), _statement_label),
            "others": (sample.valid_others(), _other_label),
        }
        for name, (results, label) in offered.items():
            field: Any = self.fields[name]
            field.queryset, field.label_from_instance = results, label
            if not results.exists():
                del self.fields[name]

    def clean(self) -> dict[str, Any]:
        return {"statements": [], "others": []} | self.cleaned_data


class DraftsField(forms.Field):
    """Each draft comes as its id and what the signer was shown of it."""

    widget = forms.MultipleHiddenInput

    def to_python(self, value: Any) -> dict[int, str]:
        found = (re.fullmatch(rf"({Id.regex}):([0-9a-f.]{{1,80}})", each) for each in value or ())
        return {int(each[1]): each[2] for each in found if each}


class SeveralForm(SigningForm):
    drafts = DraftsField(required=False)

    def hidden_fields(self) -> list[forms.BoundField]:
        """The page draws the drafts itself."""
        return []


class LetterheadForm(RecordForm):
    logo = forms.FileField(
        label=_("Logo"), required=False, help_text=_("PNG or JPEG. It is printed at most 60 mm wide and 20 mm high.")
    )
    remove_logo = forms.BooleanField(label=_("Remove the logo"), required=False)

    field_order = ["logo", "remove_logo"]

    class Meta(RecordForm.Meta):
        model = Letterhead
        fields = ("footer", "prefix")

    def shape(self) -> None:
        if not self.instance.logo_id:
            del self.fields["remove_logo"]
