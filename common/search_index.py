"""Trigram indexes over the columns that a model names in `searched`, so that part of a word is found among millions.

Like the guards they are made after every migration, and the database keeps them up. They only narrow a search down, so
it finds the same without them: on a SQLite without FTS5, or for a role that may not create pg_trgm.
"""

import logging
from typing import Any

from django.apps import apps
from django.db import DatabaseError, connection, transaction

from common.queries import run

logger = logging.getLogger(__name__)

SHORTEST = 3
# A restore builds in a schema that it then drops, and would take the extension with it.
_SCHEMA = "messwerk_extensions"
_MOST_TRIGRAMS = 40


def is_large(model: Any) -> bool:
    """Whether a lab gathers hundreds of thousands of them."""
    return bool(getattr(model, "searched", ()))


def _name(model: Any) -> str:
    return f"search_{model._meta.db_table}"


def _text(model: Any, row: str = "") -> str:
    return " || ' ' || ".join(f'{row}"{name}"' for name in model.searched)


def _models() -> list[Any]:
    existing = set(connection.introspection.table_names())
    return [model for model in apps.get_models() if is_large(model) and model._meta.db_table in existing]


def _triggers(model: Any) -> dict[str, str]:
    name, columns = _name(model), ", ".join(f'"{each}"' for each in model.searched)
    add = f"INSERT INTO {name} (rowid, words) VALUES (new.id, {_text(model, 'new.')});"
    remove = f"INSERT INTO {name} ({name}, rowid, words) VALUES ('delete', old.id, {_text(model, 'old.')});"
    changes = {
        "insert": ("INSERT", add),
        "update": (f"UPDATE OF {columns}", remove + add),
        "delete": ("DELETE", remove),
    }
    return {
        f"{name}_{key}": f"CREATE TRIGGER {name}_{key} AFTER {event} ON {model._meta.db_table} BEGIN {action} END"
        for key, (event, action) in changes.items()
    }


def _is_kept_up(model: Any) -> bool:
    if connection.vendor == "postgresql":
        return run("SELECT to_regclass(%s) IS NOT NULL", _name(model))[0][0]
    # SQLite drops a table's triggers whenever it alters the table.
    found = run("SELECT name, sql FROM sqlite_master WHERE type = 'trigger' AND tbl_name = %s", model._meta.db_table)
    return _triggers(model).items() <= dict(found).items()


def _drop(model: Any) -> None:
    if connection.vendor == "postgresql":
        run(f"DROP INDEX IF EXISTS {_name(model)}")
        return
    for trigger in _triggers(model):
        run(f"DROP TRIGGER IF EXISTS {trigger}")
    run(f"DROP TABLE IF EXISTS {_name(model)}")


def _build_on_sqlite(model: Any) -> None:
    name = _name(model)
    run(f"CREATE VIRTUAL TABLE {name} USING fts5(words, tokenize=trigram, content='', detail=none, columnsize=0)")
    run(f"INSERT INTO {name} (rowid, words) SELECT id, {_text(model)} FROM {model._meta.db_table} ORDER BY id")
    for trigger in _triggers(model).values():
        run(trigger)


def _build_on_postgresql(model: Any) -> None:
    where = "SELECT extnamespace::regnamespace::text FROM pg_extension WHERE extname = 'pg_trgm'"
    if not run(where):
        run(f"CREATE SCHEMA IF NOT EXISTS {_SCHEMA}")
        run(f"CREATE EXTENSION pg_trgm SCHEMA {_SCHEMA}")
    # A short list of pending rows: the write that fills it sorts it in, while the lab's other writes wait.
    run(
        f"CREATE INDEX {_name(model)} ON {model._meta.db_table} "
        f"USING gin (upper({_text(model)}) {run(where)[0][0]}.gin_trgm_ops) WITH (gin_pending_list_limit = 512)"
    )
    run(f"ANALYZE {model._meta.db_table}")


def install_search_indexes() -> None:
    build = _build_on_sqlite if connection.vendor == "sqlite" else _build_on_postgresql
    try:
        for model in _models():
            if not _is_kept_up(model):
                with transaction.atomic():
                    _drop(model)
                    build(model)
    except DatabaseError as error:
        logger.warning("Searching long lists will be slow, since their index could not be made: %s", error)


def drop_search_indexes() -> None:
    for model in _models():
        _drop(model)


def candidates(model: Any, word: str) -> tuple[str, list[str]] | None:
    """SQL for the ids of all rows, in any lab, that have the word in a `searched` column, and perhaps of a few more."""
    if len(word) < SHORTEST or not _is_kept_up(model):
        return None
    if connection.vendor == "postgresql":
        pattern = f"%{connection.ops.prep_for_like_query(word)}%"
        return f"SELECT id FROM {model._meta.db_table} WHERE upper({_text(model)}) LIKE upper(%s)", [pattern]
    trigrams = (word[start : start + SHORTEST] for start in range(min(len(word) - SHORTEST + 1, _MOST_TRIGRAMS)))
    every = " AND ".join('"{}"'.format(each.replace('"', '""')) for each in trigrams)
    return f"SELECT rowid FROM {_name(model)} WHERE {_name(model)} MATCH %s", [every]
