"""A formula's further variables in one cell: "S = 2; T = 20"."""

from collections.abc import Callable
from decimal import Decimal

from common.errors import Invalid
from common.messages import Message


class Variables(dict[str, Decimal]):
    def __str__(self) -> str:
        return "; ".join(f"{name} = {value:f}" for name, value in self.items())

    def give(self, name: str, value: Decimal) -> None:
        if self.setdefault(name, value) != value:
            raise Invalid(Message("This field is given twice."), field="variables")


def split_variables(text: str) -> list[tuple[str, str]]:
    parts = (part.partition("=") for part in text.split(";") if part.strip())
    return [(name.strip(), value.strip()) for name, _equals, value in parts]


def read_variables(text: str, number: Callable[[str], Decimal]) -> Variables:
    variables = Variables()
    for name, value in split_variables(text):
        if not (name and value):
            raise Invalid(Message("Write each as name = value, separated by semicolons."))
        variables.give(name, number(value))
    return variables
