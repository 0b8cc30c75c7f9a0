"""Imports of results whose formula may need further variables."""

from common.errors import Refusal, RowRefusals
from common.tables import Field, Options, Source, Table, read_table
from common.tables.headers import key, spellings
from common.tables.variables import Variables
from labs.services.importing import Importer
from methods.calc.precision import parse_limit
from methods.models import PrecisionStatement

VARIABLES = Field("variables", "variables", headers=("further variables", "Variablen", "weitere Variablen"))
_COLUMN = "variable "
# The exports head their own figures so.
_FIGURES = {"U", "k", "z"}


class VariableImporter(Importer):
    """A variable comes in a column under its name, or as "S = 2" in the column `variables`."""

    def _variable_columns(self) -> list[Field]:
        limits = PrecisionStatement.objects.visible_to(self.actor).values_list("reproducibility", "repeatability")
        names = {name for pair in limits for text in pair if text for name in parse_limit(text).variables}
        taken = frozenset().union(*map(spellings, self.columns))
        free = sorted(name for name in names - _FIGURES if key(name) not in taken)
        return [Field(_COLUMN + name, "number", headers=(name,)) for name in free]

    def read(self, source: Source, options: Options) -> Table:
        further, refusals = self._variable_columns(), RowRefusals()
        table = read_table(source, [*self.columns, *further], zone=self.actor.lab.zone, options=options)
        for column in (field.name for field in further if field.name in table.columns):
            for row in (row for row in table.rows if column in row.values):
                # A copy, since equal cells share what was read from them.
                variables = row.values["variables"] = Variables(row.values.get("variables", {}))
                try:
                    variables.give(column.removeprefix(_COLUMN), row.values.pop(column))
                except Refusal as refusal:
                    refusals.add(row.number, refusal)
        refusals.raise_any()
        return table
