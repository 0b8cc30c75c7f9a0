"""Triggers that make the database refuse to update or delete the rows of a model marked `append_only`.

They are set after every migration, not in one: SQLite drops a table's triggers whenever it alters the table.
"""

from typing import Any

from django.apps import apps
from django.db import connections

_REFUSE = """CREATE OR REPLACE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS
$$ BEGIN RAISE EXCEPTION 'this table is append-only' USING ERRCODE = 'integrity_constraint_violation'; END $$"""


def _tables(connection: Any) -> list[str]:
    existing = set(connection.introspection.table_names())
    marked = (model._meta.db_table for model in apps.get_models() if getattr(model, "append_only", False))
    return [table for table in marked if table in existing]


def install_guards(connection: Any) -> None:
    with connection.cursor() as cursor:
        for table in _tables(connection):
            if connection.vendor == "sqlite":
                for change in ("update", "delete"):
                    cursor.execute(
                        f"CREATE TRIGGER IF NOT EXISTS {table}_no_{change} BEFORE {change} ON {table} "
                        "BEGIN SELECT RAISE(ABORT, 'this table is append-only'); END"
                    )
            else:
                cursor.execute(_REFUSE)
                cursor.execute(
                    f"CREATE OR REPLACE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON {table} "
                    "FOR EACH STATEMENT EXECUTE FUNCTION refuse_change()"
                )


def drop_guards(connection: Any) -> None:
    with connection.cursor() as cursor:
        for table in _tables(connection):
            if connection.vendor == "sqlite":
                for change in ("update", "delete"):
                    cursor.execute(f"DROP TRIGGER IF EXISTS {table}_no_{change}")
            else:
                cursor.execute(f"DROP TRIGGER IF EXISTS append_only ON {table}")


def after_migration(*, using: str, **_: Any) -> None:
    install_guards(connections[using])
