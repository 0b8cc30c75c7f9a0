"""For imports whose rows go through a service one by one."""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from django.db import transaction

from common.errors import Refusal, RowRefusals
from common.tables import Table
from labs.services.audit import check_batch_size, writing
from labs.services.importing import Importer

T = TypeVar("T")
# Each row is validated and audited on its own, while the lab's other writes wait.
MAX_ROWS = 1000
ROWS_AT_ONCE = 100


def enter_rows(importer: Importer, table: Table, enter: Callable[[dict[str, Any]], T]) -> dict[int, T]:
    """Enter every row, or none and refuse with the faults of all."""
    check_batch_size(table.rows, MAX_ROWS)
    refusals, entered = RowRefusals(), {}
    with writing(importer.actor, importer.permission):
        for row in table.rows:
            try:
                with transaction.atomic():
                    entered[row.number] = enter(dict(row.values))
            except Refusal as refusal:
                refusals.add(row.number, refusal)
        refusals.raise_any()
    return entered


@contextmanager
def rehearsal() -> Iterator[None]:
    """A row can clash with an earlier one, so a preview stores them all and takes that back."""
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


def take(values: dict[str, Any], names: Collection[str]) -> dict[str, Any]:
    return {name: values.pop(name) for name in names if name in values}
