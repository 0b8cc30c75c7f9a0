"""Queries on the path of a statement. Building SQL costs ten times as much as running it, so it is built once."""

from collections import defaultdict, namedtuple
from collections.abc import Iterable, Sequence
from copy import copy
from datetime import datetime
from functools import cache, cached_property, lru_cache
from typing import Any, Self

from django.db import DEFAULT_DB_ALIAS, connections, models, transaction
from django.db.models import QuerySet
from django.db.models.lookups import In

# Each number of keys makes another SQL text, and a connection keeps only so many prepared.
_MOST_KEYS_PREPARED = 8


def _preparing_cursor(database: Any) -> Any:
    """Django's own cursors write the values into the SQL, so PostgreSQL has to parse and plan it each time."""
    database.close_if_health_check_failed()
    database.ensure_connection()
    return database._prepare_cursor(database.Database.RawCursor(database.connection))


@lru_cache(500)
def _numbered(sql: str, count: int) -> str:
    """With PostgreSQL's own placeholders. psycopg would look for those of a long statement anew each time."""
    return sql % tuple(f"${number}" for number in range(1, count + 1))


def _run(sql: str, parameters: Sequence[Any], *, prepared: bool) -> list[Any]:
    database = connections[DEFAULT_DB_ALIAS]
    # Django's log of queries could not show a prepared one.
    if prepared and database.vendor == "postgresql" and not database.queries_logged:
        cursor, sql = _preparing_cursor(database), _numbered(sql, len(parameters))
    else:
        cursor = database.cursor()
    with cursor:
        cursor.execute(sql, parameters)
        return cursor.fetchall()


def run(sql: str, *parameters: Any) -> list[Any]:
    """Any SQL, with its rows if it has some."""
    with connections[DEFAULT_DB_ALIAS].cursor() as cursor:
        cursor.execute(sql, parameters or None)
        return cursor.fetchall() if cursor.description else []


class Given(models.Expression):
    """In a `Query`, a number, text or moment that comes with each call."""

    def __init__(self, name: str) -> None:
        super().__init__(models.Field())
        self.name = name

    def as_sql(self, compiler: Any, connection: Any) -> Any:
        return "%s", (self,)


def _filled(parameters: Sequence[Any], given: dict[str, Any]) -> list[Any]:
    def stored(value: Any) -> Any:
        return (
            connections[DEFAULT_DB_ALIAS].ops.adapt_datetimefield_value(value) if isinstance(value, datetime) else value
        )

    return [stored(given[each.name]) if isinstance(each, Given) else each for each in parameters]


class Query:
    """Reads these columns of `records`. Only the SQL is kept, never a row.

    If `prepared`, PostgreSQL keeps its plan too, until it next analyses the table.
    """

    def __init__(self, records: QuerySet, *columns: str, prepared: bool = True) -> None:
        self._records, self._columns, self._prepared = records, columns, prepared

    @cached_property
    def _compiled(self) -> tuple[str, Any, Any, Any]:
        compiler = self._records.values_list(*self._columns).query.get_compiler(DEFAULT_DB_ALIAS)
        sql, parameters = compiler.as_sql()
        return sql, parameters, compiler, compiler.get_converters([column for column, *_ in compiler.select])

    def rows(self, **given: Any) -> list[Any]:
        sql, parameters, *_ = self._compiled
        return self._converted(_run(sql, _filled(parameters, given), prepared=self._prepared))

    def _converted(self, rows: list[Any]) -> list[Any]:
        *_, compiler, converters = self._compiled
        return list(compiler.apply_converters(rows, converters)) if converters else rows


class AmongFew(In):
    """IN a subquery, whose rows PostgreSQL is to look up one by one. It would read a large table whole instead."""

    def as_postgresql(self, compiler: Any, connection: Any) -> Any:
        (column, first), (rows, second) = self.process_lhs(compiler, connection), self.process_rhs(compiler, connection)
        return f"{column} = ANY(ARRAY{rows})", (*first, *second)


def columns_of(model: type[models.Model]) -> list[str]:
    return [field.attname for field in model._meta.concrete_fields]


class Lookup(Query):
    """Reads `records` by the values of `key`, in no order.

    With `fields`, it gives named tuples of the id and those. Without, it gives records, less the `deferred` fields.
    """

    def __init__(self, records: QuerySet, key: str, *fields: str, deferred: Iterable[str] = ()) -> None:
        own = [field.attname for field in records.model._meta.concrete_fields if field.name not in deferred]
        self._key = key
        self._names = ["id", *fields] if fields else own
        self._tuple: Any = namedtuple("Row", self._names) if fields else None
        super().__init__(records.order_by(), *dict.fromkeys([*self._names, key]))

    def narrowed(self, condition: Any) -> Self:
        narrower = copy(self)
        narrower.__dict__.pop("_compiled", None)
        narrower._records = self._records.filter(condition)
        return narrower

    def _make(self, values: Any) -> Any:
        if self._tuple:
            return self._tuple._make(values)
        return self._records.model.from_db(DEFAULT_DB_ALIAS, self._names, values)

    def grouped(self, keys: Iterable[int], **given: Any) -> defaultdict[int, list[Any]]:
        groups: defaultdict[int, list[Any]] = defaultdict(list)
        if not (keys := [key for key in keys if key is not None]):
            return groups
        sql, parameters, compiler, _ = self._compiled
        # Binding hundreds of keys takes longer than the query, so they are written into it.
        prepared = len(keys) <= _MOST_KEYS_PREPARED
        listed = ", ".join(["%s"] * len(keys) if prepared else (f"{key:d}" for key in keys))
        sql = f"SELECT * FROM ({sql}) AS records WHERE {compiler.connection.ops.quote_name(self._key)} IN ({listed})"
        values, place = [*_filled(parameters, given), *(keys if prepared else ())], self._columns.index(self._key)
        for row in self._converted(_run(sql, values, prepared=prepared)):
            groups[row[place]].append(self._make(row[: len(self._names)]))
        return groups


@cache
def _insertion(model: type[models.Model], count: int) -> tuple[str, list[Any]]:
    quoted = connections[DEFAULT_DB_ALIAS].ops.quote_name
    fields: list[Any] = [field for field in model._meta.concrete_fields if not field.primary_key]
    columns, row = ", ".join(quoted(field.column) for field in fields), f"({', '.join(['%s'] * len(fields))})"
    rows = ", ".join([row] * count)
    return f"INSERT INTO {quoted(model._meta.db_table)} ({columns}) VALUES {rows} RETURNING id", fields


def insert(record: models.Model, *more: models.Model) -> None:
    """Store a few new records of one model, whose fields hold plain values. Neither `save` nor signals are called."""
    records, database = (record, *more), connections[DEFAULT_DB_ALIAS]
    sql, fields = _insertion(type(record), len(records))
    values = [field.get_db_prep_save(getattr(each, field.attname), database) for each in records for field in fields]
    with transaction.mark_for_rollback_on_error():
        ids = _run(sql, values, prepared=True)
    # They are drawn in the order of the rows, but need not come back in it.
    for each, (pk,) in zip(records, sorted(ids), strict=True):
        each.pk, each._state.adding, each._state.db = pk, False, DEFAULT_DB_ALIAS
