"""Rows out of and into either database, straight through its driver: a model instance per row would take minutes."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from typing import Any

from django.db import connection, transaction

from common.queries import run as run

_ROWS_AT_ONCE = 500


def quoted(name: str) -> str:
    return '"{}"'.format(name.replace('"', '""'))


@contextmanager
def snapshot() -> Iterator[None]:
    """All reads see one moment. Not `atomic`, which on SQLite takes the write lock."""
    run("BEGIN DEFERRED" if connection.vendor == "sqlite" else "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY")
    try:
        yield
    finally:
        connection.connection.rollback()


def batches(model: Any, fields: Sequence[Any]) -> Iterator[list[Any]]:
    """Call it inside `snapshot`."""
    query = f"SELECT {_columns(fields)} FROM {_table(model)} ORDER BY {quoted(model._meta.pk.column)}"
    on_server = {} if connection.vendor == "sqlite" else {"name": "backup"}
    with connection.wrap_database_errors, closing(connection.connection.cursor(**on_server)) as cursor:
        cursor.execute(query)
        while rows := cursor.fetchmany(_ROWS_AT_ONCE):
            yield rows


def last_id(model: Any) -> int:
    if not _counts(model):
        return 0
    if connection.vendor == "sqlite":
        found = run("SELECT seq FROM sqlite_sequence WHERE name = %s", model._meta.db_table)
    else:
        found = run(f"SELECT last_value FROM {_sequence(model)} WHERE is_called")
    return found[0][0] if found else 0


@contextmanager
def loading() -> Iterator[None]:
    """Rows may come in any order. Their references are checked at the end, table by table, which is faster too."""
    if connection.vendor == "sqlite":
        with connection.constraint_checks_disabled(), transaction.atomic():
            yield
            connection.check_constraints()
        return
    with transaction.atomic():
        references = run(
            "SELECT conrelid::regclass::text, conname, pg_get_constraintdef(pg_constraint.oid) FROM pg_constraint "
            "JOIN pg_namespace ON pg_namespace.oid = connamespace WHERE contype = 'f' AND nspname = current_schema()"
        )
        for table, name, _ in references:
            run(f"ALTER TABLE {table} DROP CONSTRAINT {quoted(name)}")
        yield
        for table, name, definition in references:
            run(f"ALTER TABLE {table} ADD CONSTRAINT {quoted(name)} {definition}")


def fill(model: Any, fields: Sequence[Any], rows: Iterable[Sequence[Any]]) -> int:
    """Call it inside `loading`. Gives the number of rows."""
    run(f"DELETE FROM {_table(model)}")  # what a data migration has put there is in the backup too
    target = f"{_table(model)} ({_columns(fields)})"
    with connection.wrap_database_errors, closing(connection.connection.cursor()) as cursor:
        if connection.vendor == "sqlite":
            cursor.executemany(f"INSERT INTO {target} VALUES ({', '.join('?' * len(fields))})", rows)
            return cursor.rowcount
        with cursor.copy(f"COPY {target} FROM STDIN") as copy:
            for row in rows:
                copy.write_row(row)
        run(f"ANALYZE {_table(model)}")  # or the first queries are planned for an empty table
        return cursor.rowcount


def set_last_id(model: Any, recorded: int) -> None:
    if not _counts(model):
        return
    last = max(recorded, run(f"SELECT MAX({quoted(model._meta.pk.column)}) FROM {_table(model)}")[0][0] or 0)
    if connection.vendor == "sqlite":
        run("DELETE FROM sqlite_sequence WHERE name = %s", model._meta.db_table)
        run("INSERT INTO sqlite_sequence (name, seq) VALUES (%s, %s)", model._meta.db_table, last)
    else:
        run("SELECT setval(%s, %s, %s)", _sequence(model), max(last, 1), last > 0)


def _counts(model: Any) -> bool:
    return model._meta.pk.get_internal_type().endswith("AutoField")


def _sequence(model: Any) -> str:
    return run("SELECT pg_get_serial_sequence(%s, %s)", _table(model), model._meta.pk.column)[0][0]


def _table(model: Any) -> str:
    return quoted(model._meta.db_table)


def _columns(fields: Sequence[Any]) -> str:
    return ", ".join(quoted(field.column) for field in fields)
