"""From the rows of a table to a study's results, by level and lab."""

from datetime import tzinfo
from decimal import Decimal

from common.errors import Fault, Invalid
from common.messages import Message
from common.tables import Field, Options, Source, Table, read_table
from common.tables.limits import MAX_FAULTS
from common.units import require_unit

Levels = dict[str, dict[str, list[Decimal]]]

STUDY_FIELDS = (Field("lab", required=True), Field("level"), Field("value", "number", required=True))
ONLY_LEVEL = "1"
_GROUP_HEADERS = {
    "operators": ("operator", "analyst", "Prüfer", "Prüfer/in", "Bearbeiter"),
    "days": ("day", "Tag", "date", "Datum", "series", "Serie"),
    "instruments": ("instrument", "Gerät", "Prüfgerät"),
}


def read_study(source: Source, *, kind: str, zone: tzinfo, options: Options) -> Table:
    """Long or wide. The `kind` of study says what else may head the participants' column."""
    group = Field("lab", required=True, headers=_GROUP_HEADERS.get(kind, ()))
    return read_table(source, (group, *STUDY_FIELDS[1:]), zone=zone, options=options, replicates=True)


def unit_of(table: Table) -> str:
    """The first that the table names."""
    return next((unit for row in table.rows if (unit := row.values.get("unit"))), "")


def no_level() -> Message:
    return Message("The level is missing. Give it for every result, or for none.")


def levels_from_table(table: Table, unit: str | None = None) -> Levels:
    """In the order of the file. Without a `unit`, the first that the table names holds for all its results."""
    levels: Levels = {}
    # By row and field, since a wide table has several results in a row.
    faults: dict[tuple[int, str], Fault] = {}
    default = None if "level" in table.columns else ONLY_LEVEL
    for row in table.rows:
        values = row.values
        if given := values.get("unit"):
            unit = unit or given
            try:
                require_unit(given, unit)
            except Invalid as refusal:
                faults[row.number, "unit"] = Fault(refusal.faults[0].message, "unit", row.number)
        if level := values.get("level", default):
            levels.setdefault(level, {}).setdefault(values["lab"], []).append(values["value"])
        else:
            faults[row.number, "level"] = Fault(no_level(), "level", row.number)
        if len(faults) >= MAX_FAULTS:
            break
    if faults:
        raise Invalid.of(list(faults.values()))
    return levels
