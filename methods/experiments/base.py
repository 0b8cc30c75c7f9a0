"""What every kind of experiment offers to its pages, to the API and to a validation."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from common.errors import Notice
from common.messages import Message
from common.working import Step


@dataclass(frozen=True)
class Outcome:
    """`passed` is the experiment's own test, if it has one. A requirement can be held against one of `figures`."""

    finding: Message
    passed: bool | None = None
    figures: Mapping[str, Decimal] = field(default_factory=dict)
    notices: Sequence[Notice] = ()
    steps: Sequence[Step] = ()
    # Each is a title, a header and rows; the raw data come first.
    tables: Sequence[tuple[Any, Sequence[Any], Sequence[Sequence[Any]]]] = ()
    # Drawing is slow, and a checklist needs none.
    charts: Callable[[], Sequence[Any]] = tuple


class Kind:
    """`inputs` are plain JSON, with numbers as text: the body of the kind's route under /api/v1/calc/."""

    name: str
    title: Any
    intro: Any
    # A common.forms Form. Its `inputs(data)` gives the inputs from cleaned data, or None while they are incomplete.
    form_class: Any
    # The Strict serializer of the inputs.
    reads: Any

    def evaluate(self, inputs: Mapping[str, Any], unit: str) -> Outcome:
        raise NotImplementedError

    def template_rows(self) -> list[list[Any]]:
        """A header and an example, for download."""
        raise NotImplementedError
