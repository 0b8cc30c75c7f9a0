from typing import Any

from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from labs.views.importing import ImportPage
from uncertainty.models import Statement
from uncertainty.services.importing import StatementImporter


class StatementImport(ImportPage):
    model = Statement
    importer = StatementImporter
    title = _("Import results")
    intro = _("Each row is issued as a statement. It needs the sample, the procedure, the instrument and the result.")

    def after(self, stored: list[Statement]) -> Any:
        return reverse("statement-list")
