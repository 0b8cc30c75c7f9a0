"""The search field of a list: each word must occur somewhere in one of the fields."""

import re
from collections.abc import Sequence
from typing import Any

from django.db import connection
from django.db.models import Case, Q, QuerySet, When
from django.db.models.expressions import RawSQL
from django.db.models.lookups import IExact, IRegex

from common.search_index import candidates, is_large

_MOST_WORDS = 10
# A word that this many of the newest rows have fills a page sooner than the index could list its rows.
NEWEST, PLENTY = 4000, 120
# Up to so many ids are named in the query, where the planner can count them.
FEW = 500


def search(records: QuerySet, fields: Sequence[str], text: str) -> QuerySet:
    for word in text.replace("\0", "").split()[:_MOST_WORDS] if fields else ():
        model = records.model
        records = records.filter(_among_many(model, fields, word) if is_large(model) else _in_any(fields, word))
    return records


class AnyCase(IExact):
    """`iexact`, also for umlauts on SQLite."""

    def as_sqlite(self, compiler: Any, connection: Any) -> Any:
        if isinstance(self.rhs, str) and not self.rhs.isascii():
            return compiler.compile(IRegex(self.lhs, rf"\A{re.escape(self.rhs)}\Z"))
        return self.as_sql(compiler, connection)


def _spellings(word: str) -> list[str]:
    """SQLite ignores the case of ASCII letters only, so other words are also tried as people write them."""
    if connection.vendor != "sqlite":
        return [word]
    upper = "".join(sign if sign == "ß" else sign.upper() for sign in word)
    usual = (word, word.lower(), upper[:1] + word[1:].lower(), upper)
    # The bytes' own `lower` folds just what SQLite does, so no spelling is tried twice.
    return list({each.encode().lower(): each for each in usual}.values())


def _in_any(fields: Sequence[str], word: str) -> Q:
    return Q(*((f"{name}__icontains", each) for name in fields for each in _spellings(word)), _connector=Q.OR)


def _among_many(model: Any, fields: Sequence[str], word: str) -> Q:
    """Without a join, and through the index if the word is rare."""
    own, related = [], dict[str, list[str]]()
    for field in fields:
        name, _, rest = field.partition("__")
        if rest:
            related.setdefault(name, []).append(rest)
        else:
            own.append(name)
    found, rows, through = _in_any(own, word), model._base_manager.order_by(), []
    for name, names in related.items():
        others = search(model._meta.get_field(name).related_model._base_manager.order_by(), names, word).values("pk")
        if few := [each["pk"] for each in others[: FEW + 1]]:
            condition = Q((f"{name}__in", few if len(few) <= FEW else others))
            found |= condition
            through.append(rows.filter(condition).values("pk").query.sql_with_params())
    indexed = candidates(model, word) if set(own) <= set(model.searched) else None
    if not indexed:
        return found
    if _is_common(rows, found):
        # PostgreSQL takes any part of a word for rare, and would read and sort all rows. Of a CASE it expects half.
        return Q(Case(When(found, then=True), default=False))
    parts = [indexed, *through]
    return _listed(" UNION ALL ".join(sql for sql, _ in parts), [each for _, given in parts for each in given]) & found


def _is_common(rows: QuerySet, found: Q) -> bool:
    last = rows.order_by("-pk").values_list("pk", flat=True).first() or 0
    return last > NEWEST and rows.filter(found, pk__gt=last - NEWEST)[:PLENTY].count() == PLENTY


def _listed(sql: str, parameters: list[Any]) -> Q:
    with connection.cursor() as cursor:
        # Told of the limit, PostgreSQL would hope to come across enough rows by reading the table.
        whole = "MATERIALIZED" if connection.vendor == "postgresql" else ""
        cursor.execute(f"WITH found AS {whole} ({sql}) SELECT * FROM found LIMIT {FEW + 1}", parameters)
        ids = [pk for (pk,) in cursor.fetchall()]
    if len(ids) <= FEW:
        return Q(pk__in=ids)
    return Q(pk__in=RawSQL(f"SELECT unnest(ARRAY({sql}))" if whole else sql, parameters))
