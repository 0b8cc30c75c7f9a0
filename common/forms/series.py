"""Forms that take a series of results, pasted or uploaded."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from common.display import language
from common.errors import Invalid, about
from common.formatting import decimal_mark
from common.forms.base import Form
from common.messages import Message
from common.tables import Options, Series, Source, read_series
from common.uploads import read_upload

READING_OPTIONS = ("decimal_mark", "sheet")


class PastedForm(Form):
    values = forms.CharField(
        label=_("Results"),
        required=False,
        strip=False,
        widget=forms.Textarea({"rows": 8, "class": "pasted", "spellcheck": "false"}),
        help_text=_("Paste a column or a row from a spreadsheet, or type one result a line."),
    )
    file = forms.FileField(label=_("Or a file"), required=False, help_text=_("CSV, XLSX, XLS or ODS."))
    decimal_mark = forms.ChoiceField(
        label=_("Decimal mark"),
        required=False,
        choices=[("", _("Detect")), (",", _("Comma")), (".", _("Point"))],
    )
    sheet = forms.CharField(label=_("Sheet of the workbook"), required=False, max_length=100)

    def shape(self) -> None:
        # One of the two is needed, so "optional" would mislead.
        self.fields["values"].alternative = self.fields["file"].alternative = True  # type: ignore[attr-defined]


def pasted(data: dict[str, Any]) -> tuple[Source, Options, str]:
    """Take the form's source out of its data. Also gives the field that errors belong to."""
    text, file, mark, sheet = (data.pop(name) for name in ("values", "file", *READING_OPTIONS))
    if bool(text.strip()) == bool(file):
        raise Invalid(Message("Either paste the results or choose a file."), field="values")
    options = Options(mark=mark or None, typed_mark=decimal_mark(language()), sheet=sheet or None)
    return (read_upload(file), options, "file") if file else (Source(text), options, "values")


def has_pasted(data: dict[str, Any]) -> bool:
    return bool(data["values"].strip() or data["file"])


def pasted_series(data: dict[str, Any], *, unit: str | None, width: int = 1) -> tuple[Series, Source | None]:
    """The series, and the file that it came from."""
    source, options, field = pasted(data)
    with about(field):
        return read_series(source, unit=unit, width=width, options=options), source if field == "file" else None
