"""Queries on the path of a statement. Building SQL costs ten times as much as running it, so it is built once."""

from collections import defaultdict, namedtuple
from collections.abc import Iterable
from functools import cached_property
from typing import Any

from django.db import connection
from django.db.models import QuerySet


class Lookup:
    """Reads `records` by the values of `key`, in no order. Only the SQL is kept, never a row.

    With `fields`, it gives named tuples of the id and those. Without, it gives records, less the `deferred` fields.
    """

    def __init__(self, records: QuerySet, key: str, *fields: str, deferred: Iterable[str] = ()) -> None:
        own = [field.attname for field in records.model._meta.concrete_fields if field.name not in deferred]
        self._records, self._key = records, key
        self._names = ["id", *fields] if fields else own
        self._columns = list(dict.fromkeys([*self._names, key]))
        self._tuple: Any = namedtuple("Row", self._names) if fields else None

    @cached_property
    def _compiled(self) -> tuple[Any, str, Any]:
        compiler = self._records.order_by().values_list(*self._columns).query.get_compiler(connection=connection)
        return compiler, *compiler.as_sql()

    def _make(self, values: Any) -> Any:
        if self._tuple:
            return self._tuple._make(values)
        return self._records.model.from_db(connection.alias, self._names, values)

    def grouped(self, keys: Iterable[int]) -> defaultdict[int, list[Any]]:
        groups: defaultdict[int, list[Any]] = defaultdict(list)
        if not (keys := list(keys)):
            return groups
        compiler, sql, parameters = self._compiled
        condition = f"{connection.ops.quote_name(self._key)} IN ({', '.join(['%s'] * len(keys))})"
        with connection.cursor() as cursor:
            cursor.execute(f"SELECT * FROM ({sql}) AS records WHERE {condition}", [*parameters, *keys])
            rows = cursor.fetchall()
        place = self._columns.index(self._key)
        for row in compiler.results_iter([rows]):
            groups[row[place]].append(self._make(row[: len(self._names)]))
        return groups
