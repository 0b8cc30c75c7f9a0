"""Model fields."""

from decimal import Decimal
from typing import Any

from django.db import models

from common.formatting import to_decimal


class ExactDecimalField(models.Field):
    """A number with the digits that were typed. Stored as text, since SQLite's decimals are floats."""

    empty_strings_allowed = False

    def get_internal_type(self) -> str:
        return "TextField"

    def from_db_value(self, value: str | None, *_: Any) -> Decimal | None:
        return None if value is None else Decimal(value)

    def to_python(self, value: Any) -> Decimal | None:
        return None if value is None else to_decimal(value)

    def get_prep_value(self, value: Any) -> str | None:
        return None if value is None else str(value)
