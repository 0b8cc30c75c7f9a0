"""Which column holds which field."""

from collections.abc import Mapping, Sequence

from common.errors import Fault, Invalid
from common.messages import Message
from common.tables.headers import VAGUE, Header, key, spellings
from common.tables.layout import Layout
from common.tables.source import Field


def check_mapping(mapping: Mapping[str, int], layout: Layout) -> None:
    for name, column in mapping.items():
        if not 0 <= column < len(layout.headers):
            raise missing_column(name, layout)


def missing_column(name: str, layout: Layout) -> Invalid:
    found = layout.names([at for at, one in enumerate(layout.headers) if one.text]) or "–"
    message = Message("The column “%(name)s” is missing. Headers found: %(found)s.", name=name, found=found)
    return Invalid.of([Fault(message, name, code="column_missing")])


def several_columns(name: str, columns: list[int], layout: Layout) -> Invalid:
    message = Message(
        "Several columns could hold “%(name)s”: %(columns)s. Keep only one under that header.",
        name=name,
        columns=layout.names(columns),
    )
    return Invalid.of([Fault(message, name, code="column_unclear")])


def match_columns(layout: Layout, fields: Sequence[Field], mapping: Mapping[str, int]) -> dict[str, int]:
    columns = {field.name: mapping[field.name] for field in fields if field.name in mapping}
    check_mapping(columns, layout)
    claims = [(at, _claimants(one, fields)) for at, one in enumerate(layout.headers) if one.text]
    # "Probe" is the sample if there is no better column for that, and otherwise the level.
    for vague in (False, True):
        for field in sorted(fields, key=lambda field: (not field.required, field.name == "level")):
            found = [
                at
                for at, names in claims
                if field.name in names and at not in columns.values() and _is_vague(layout.headers[at], field) == vague
            ]
            if found and field.name not in columns:
                found = [at for at in found if any(line.at(at) != "" for line in layout.lines)] or found[:1]
                if len(found) > 1:
                    raise several_columns(field.name, found, layout)
                columns[field.name] = found[0]
                layout.headers[found[0]] = _whole(layout.headers[found[0]], field)
    return columns


def _whole(one: Header, field: Field) -> Header:
    """The end of "Sigma Pt" belongs to the name, although it looks like a unit."""
    if one.unit.isalpha() and one.text.endswith(one.unit) and key(one.text) == key(field.name):
        return Header(one.text, one.text, key(one.text))
    return one


def _claimants(one: Header, fields: Sequence[Field]) -> set[str]:
    """Case counts only where it tells fields apart, and in a symbol: U is not u, nor z′ z."""
    if len(one.name.rstrip("′'’")) == 1:
        fields = [field for field in fields if not _is_other_symbol(one.name, field)]
    for text in (one.text, one.name):
        if fitting := [field for field in fields if key(text) in spellings(field)]:
            exact = [field for field in fitting if {one.text, one.name} & {field.name, *field.headers}]
            return {field.name for field in (fitting if one.key in VAGUE else exact or fitting)}
    return set()


def _is_other_symbol(name: str, field: Field) -> bool:
    own = {field.name, *field.headers}
    return name not in own and (len(name) > 1 or name.swapcase() in own)


def _is_vague(one: Header, field: Field) -> bool:
    own = field.headers if field.name == "sample" else (field.name, *field.headers)
    return one.key in VAGUE and one.key not in map(key, own)
