"""Records as JSON, with each Decimal as text."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from decimal import Decimal
from typing import Any


def plain(value: Any) -> Any:
    if is_dataclass(value):
        return {each.name: plain(getattr(value, each.name)) for each in fields(value)}
    if isinstance(value, tuple | list):
        return [plain(each) for each in value]
    return str(value) if isinstance(value, Decimal) else value


def decimals(data: Mapping[str, Any]) -> dict[str, Any]:
    """The fields of a record that holds nothing but numbers and series of them."""
    return {name: tuple(map(Decimal, each)) if isinstance(each, list) else Decimal(each) for name, each in data.items()}
