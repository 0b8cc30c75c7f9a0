"""What a caller hands to the reader."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from common.errors import Invalid
from common.messages import Message

NUMERIC = ("number", "reading", "integer")
KINDS = ("text", "code", *NUMERIC, "formula", "variables", "moment", "date", "state")


@dataclass(frozen=True, slots=True)
class Source:
    """An upload (bytes), whose format is told by its content, or pasted text."""

    content: bytes | str
    name: str = ""


@dataclass(frozen=True, slots=True)
class Options:
    """`mark` is the user's own choice of decimal mark, `typed_mark` the page's. `mapping` counts columns from 0."""

    mark: str | None = None
    typed_mark: str | None = None
    sheet: str | None = None
    day_first: bool | None = None
    mapping: Mapping[str, int] = field(default_factory=dict)


DEFAULTS = Options()


@dataclass(frozen=True, slots=True)
class Field:
    """A column to look for. If it is `required`, it must be there, with a value in every row.

    `choices` gives the words for each value, parted by commas; `longest` counts characters.
    """

    name: str
    kind: str = "text"
    required: bool = False
    headers: tuple[str, ...] = ()
    choices: Mapping[Any, str] | None = field(default=None, compare=False)
    longest: int | None = None

    def __post_init__(self) -> None:
        if self.kind not in KINDS:
            raise ValueError(f"Unknown kind of field: {self.kind}")


class SheetNeeded(Invalid):
    def __init__(self, sheets: Sequence[str]) -> None:
        super().__init__(Message("Choose one of the sheets: %(sheets)s.", sheets=", ".join(sheets)), field="sheet")
        self.sheets = tuple(sheets)
