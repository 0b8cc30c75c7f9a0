"""Which ids a span of time has. Ids mostly rise with time, but a record that was entered late may lie anywhere.

A large table has an index of its moments within blocks of ids, so one look into each block tells.
"""

from datetime import datetime
from typing import Any

from django.db import connection, models

# Part of the indexes, so another size needs a migration.
SIZE = 4096


def by_blocks(column: str, name: str) -> models.Index:
    return models.Index(models.F("lab"), models.F("id") / SIZE, models.F(column), name=name)


def has_blocks(model: Any, column: str) -> bool:
    return any(index == by_blocks(column, index.name) for index in model._meta.indexes if index.expressions)


def blocks_between(model: Any, column: str, lab_id: int, start: datetime | None, end: datetime | None) -> list[int]:
    """The numbers of those with a row of the lab from `start` until before `end`, in order."""
    table, bounds = model._meta.db_table, {sign: at for sign, at in ((">=", start), ("<", end)) if at}
    within = "".join(f" AND {column} {sign} %s" for sign in bounds)
    with connection.cursor() as cursor:
        cursor.execute(
            "WITH RECURSIVE blocks (block) AS ("
            f"SELECT max(id) / {SIZE} FROM {table} UNION ALL SELECT block - 1 FROM blocks WHERE block > 0"
            ") SELECT block FROM blocks WHERE ("
            f"SELECT min({column}) FROM {table} WHERE lab_id = %s AND id / {SIZE} = block{within}"
            ") IS NOT NULL",
            [lab_id, *map(connection.ops.adapt_datetimefield_value, bounds.values())],
        )
        return sorted(block for (block,) in cursor.fetchall())
