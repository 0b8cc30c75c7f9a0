"""Finds the strings to translate, in Python and in templates."""

import ast
import re
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import NamedTuple

# What each function's leading arguments are.
_SIGNATURES = {
    "Message": ("text",),
    "_": ("text",),
    "gettext": ("text",),
    "gettext_noop": ("text",),
    "ngettext": ("text", "plural"),
    "pgettext": ("context", "text"),
    "npgettext": ("context", "text", "plural"),
}
_SKIPPED = {"benchmarks", "migrations", "scripts", "tests"}
_STRING = r"""u?(?:"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*')"""
_TEMPLATE_CALL = re.compile(rf"\b(?:_|n?p?gettext)\({_STRING}(?:,\s*(?:{_STRING}|count))*\)")


class Entry(NamedTuple):
    text: str
    context: str = ""
    plural: str = ""


def from_python(source: str, origin: str = "<source>") -> Iterator[Entry]:
    for node in ast.walk(ast.parse(source, origin)):
        if not isinstance(node, ast.Call):
            continue
        name = getattr(node.func, "id", None) or getattr(node.func, "attr", "")
        roles = _SIGNATURES.get(name.removesuffix("_lazy"))
        if not roles or len(node.args) < len(roles):
            continue
        for strings in product(*(_literals(argument, origin) for argument in node.args[: len(roles)])):
            entry = Entry(**dict(zip(roles, strings, strict=True)))
            if entry.text:
                yield entry


def from_template(source: str, origin: str = "<source>") -> Iterator[Entry]:
    # Imported here, so that compiling a catalogue does not wait for Django.
    from django.utils.translation.template import templatize

    for call in _TEMPLATE_CALL.findall(templatize(source, origin)):
        yield from from_python(call, origin)


def from_project(root: Path) -> set[Entry]:
    entries: set[Entry] = set()
    for package in root.glob("*/__init__.py"):
        for path in package.parent.rglob("*.py"):
            if _SKIPPED.isdisjoint(path.relative_to(root).parts):
                entries.update(from_python(path.read_text("utf-8"), str(path)))
    for path in root.glob("templates/**/*"):
        if path.suffix in {".html", ".svg", ".txt"}:
            entries.update(from_template(path.read_text("utf-8"), str(path)))
    return entries


def _literals(node: ast.expr, origin: str) -> list[str]:
    match node:
        case ast.Constant(value=str(text)):
            return [text]
        case ast.IfExp():
            return _literals(node.body, origin) + _literals(node.orelse, origin)
        case ast.JoinedStr():
            raise SystemExit(f"{origin}:{node.lineno}: an f-string cannot be translated; use %(name)s")
    return []
