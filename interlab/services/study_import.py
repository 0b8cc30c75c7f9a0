from decimal import Decimal
from typing import Any

from django.utils.translation import gettext_lazy as _

from common.errors import Notice
from common.messages import Message
from common.tables import Field, Options, Source, Table, read_table
from interlab.models import Study
from interlab.reading import STUDY_FIELDS, levels_from_table
from interlab.services.studies import add_study, check_levels
from labs.models import Import
from labs.services.importing import Importer

_GROUP_HEADERS = {
    "operators": ("operator", "analyst", "Prüfer", "Prüfer/in", "Bearbeiter"),
    "days": ("day", "Tag", "date", "Datum", "series", "Serie"),
    "instruments": ("instrument", "Gerät", "Prüfgerät"),
}


class StudyImporter(Importer):
    """The choices are the study's own fields."""

    kind = "study"
    replicates = True
    columns = dict(zip(STUDY_FIELDS, (_("Participant"), _("Level"), _("Value")), strict=True))
    example = {"lab": "007", "level": "A", "value": Decimal("54.2")}

    def read(self, source: Source, options: Options) -> Table:
        headers = _GROUP_HEADERS.get(self.choices.get("kind", ""), ())
        fields = [Field("lab", required=True, headers=headers) if each.name == "lab" else each for each in STUDY_FIELDS]
        return read_table(source, fields, zone=self.actor.lab.zone, options=options, replicates=True)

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
        unit = self.choices.get("unit") or table.rows[0].values.get("unit", "")
        return add_study(actor=self.actor, levels=self._levels(table), origin=origin, **self.choices | {"unit": unit})
