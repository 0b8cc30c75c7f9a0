from typing import Any

from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from interlab.models import ProficiencyTest
from interlab.services.proficiency_import import ProficiencyImporter, failures
from labs.views.importing import ImportPage


class ProficiencyImport(ImportPage):
    model = ProficiencyTest
    importer = ProficiencyImporter
    title = _("Import proficiency tests")
    intro = _("A failed result suspends its procedure from the day its report came.")

    def after(self, stored: list[ProficiencyTest]) -> Any:
        self.tell(failures(stored))
        return reverse("proficiencytest-list")
