from decimal import Decimal
from typing import Any

from django.utils.translation import gettext_lazy as _

from common.errors import Notice
from common.messages import Message
from common.tables import Options, Source, Table
from interlab.models import Study
from interlab.reading import STUDY_FIELDS, levels_from_table, read_study, unit_of
from interlab.services.studies import add_study, check_levels
from labs.models import Import
from labs.services.importing import Importer


class StudyImporter(Importer):
    """The choices are the study's own fields."""

    kind = "study"
    replicates = True
    columns = dict(zip(STUDY_FIELDS, (_("Participant"), _("Level"), _("Value")), strict=True))
    example = {"lab": "007", "level": "A", "value": Decimal("54.2")}

    def read(self, source: Source, options: Options) -> Table:
        return read_study(source, kind=self.choices.get("kind", ""), zone=self.actor.lab.zone, options=options)

    def _levels(self, table: Table) -> Any:
        return levels_from_table(table, self.choices.get("unit") or None)

    def check(self, table: Table) -> list[Notice]:
        levels = self._levels(table)
        check_levels(levels)
        labs = {lab for cells in levels.values() for lab in cells}
        return [
            Notice("extent", Message("Participants: %(labs)s. Levels: %(levels)s.", labs=len(labs), levels=len(levels)))
        ]

    def store(self, table: Table, origin: Import) -> Study:
        unit = self.choices.get("unit") or unit_of(table)
        return add_study(actor=self.actor, levels=self._levels(table), origin=origin, **self.choices | {"unit": unit})
