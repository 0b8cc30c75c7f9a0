"""The catalogue of methods, in and out."""

import re
from collections.abc import Iterator
from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from common.display import capitalised
from common.export import download_table
from common.numbers import parse_number
from labs.views.importing import ImportPage
from methods.models import Method
from methods.services.catalogue import CatalogueImporter, skipped
from methods.services.precision import FIGURES

_PLAIN_NUMBER = re.compile(r"[0-9]{1,7}(?:[.,][0-9]{1,8})?")


def _entries(method: Method) -> Iterator[dict[str, Any]]:
    own = {name: getattr(method, name) for name in ("designation", "edition", "title", "kind")}
    own["previous"] = method.previous and method.previous.edition
    if not method.measurands.all():
        yield own
    for measurand in method.measurands.all():
        named = own | {name: getattr(measurand, name) for name in ("name_en", "unit", "resolution")}
        named["measurand"] = measurand.name
        if not measurand.current_precision():
            yield named
        for statement in measurand.current_precision():
            figures = {name: getattr(statement, name) for name in FIGURES}
            for name in ("reproducibility", "repeatability"):
                # As a number it gets the file's decimal mark, by which it is read back.
                if _PLAIN_NUMBER.fullmatch(figures[name]):
                    figures[name] = parse_number(figures[name])
            yield named | figures


def download_catalogue(methods: QuerySet, *, name: str, kind: str) -> HttpResponse:
    """Earlier editions come first, since a later one names them."""
    methods = methods.select_related("previous").prefetch_related("measurands__precision_statements")
    columns = CatalogueImporter.columns
    entries = (entry for method in methods.order_by("id").iterator(200) for entry in _entries(method))
    rows = ([entry.get(field.name) for field in columns] for entry in entries)
    return download_table([[capitalised(label) for label in columns.values()], *rows], name=name, kind=kind)


class MethodImport(ImportPage):
    model = Method
    importer = CatalogueImporter
    title = _("Import methods")
    intro = _("One row for each precision statement. Methods and measurands that are there are extended, not changed.")

    def after(self, stored: dict[int, bool]) -> Any:
        self.tell(skipped(stored))
        return reverse("method-list")
