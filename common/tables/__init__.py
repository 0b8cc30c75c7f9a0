"""The one reader of pasted cells and uploaded tables. It reads exactly or refuses; docs/files.md has the rules."""

from common.tables.rows import Row
from common.tables.series import Series, read_series
from common.tables.source import Field, Options, SheetNeeded, Source
from common.tables.table import Table, read_table

__all__ = ["Field", "Options", "Row", "Series", "SheetNeeded", "Source", "Table", "read_series", "read_table"]
