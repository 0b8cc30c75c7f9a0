"""Keeps the German catalogue in step with the source. Needs no gettext tools.

update   add new strings to the .po file, untranslated, and drop those no longer used
compile  write the .mo file
check    fail on a missing, empty or obsolete entry, or on differing placeholders
"""

import argparse
import re
import sys
from collections.abc import Iterator
from pathlib import Path

from babel.messages.catalog import Catalog, Message
from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po, write_po

from scripts.extract import Entry, from_project

ROOT = Path(__file__).resolve().parent.parent
CATALOGUE = Path("locale/de/LC_MESSAGES/django.po")

# Our own, because Babel's holds dates, which would change the file on every update.
_HEADER = rb"""msgid ""
msgstr ""
"Language: de\n"
"MIME-Version: 1.0\n"
"Content-Type: text/plain; charset=UTF-8\n"
"Content-Transfer-Encoding: 8bit\n"
"Plural-Forms: nplurals=2; plural=(n != 1);\n"

"""
_PLACEHOLDER = re.compile(r"%%|%\(\w+\)[-+#0-9.]*[a-z]|%[sd]|\{\w*\}")


def update(root: Path) -> None:
    known = _entries(root)
    catalogue = Catalog(locale="de")
    for entry in sorted(from_project(root)):
        old = known.get(entry) or Message("", ("", "") if entry.plural else "")
        catalogue.add(
            (entry.text, entry.plural) if entry.plural else entry.text,
            old.string,
            context=entry.context or None,
            flags=old.flags & {"fuzzy"},
            user_comments=old.user_comments,
        )
    (root / CATALOGUE).parent.mkdir(parents=True, exist_ok=True)
    with (root / CATALOGUE).open("wb") as file:
        file.write(_HEADER)
        write_po(file, catalogue, width=0, omit_header=True, no_location=True)


def compile_catalogue(root: Path) -> None:
    target = (root / CATALOGUE).with_suffix(".mo")
    target.parent.mkdir(parents=True, exist_ok=True)
    catalogue = _read(root)
    with target.open("wb") as file:
        write_mo(file, catalogue)


def problems(root: Path) -> Iterator[str]:
    known, used = _entries(root), from_project(root)
    yield from (f"missing: {entry.text!r}" for entry in sorted(used - known.keys()))
    yield from (f"obsolete: {entry.text!r}" for entry in sorted(known.keys() - used))
    yield from (f"obsolete: {message.id!r}" for message in _read(root).obsolete.values())
    for entry in sorted(used & known.keys()):
        message = known[entry]
        forms = [message.string] if isinstance(message.string, str) else list(message.string or [""])
        if message.fuzzy or not all(form.strip() for form in forms):
            yield f"untranslated: {entry.text!r}"
        elif not all(map(_same_placeholders, (entry.text, entry.plural), forms)):
            yield f"placeholders differ: {entry.text!r}"


def _same_placeholders(source: str, translation: str) -> bool:
    wanted, found = (set(_PLACEHOLDER.findall(text)) - {"%%"} for text in (source, translation))
    # Where % is an operator, a lone one would raise an error when the sentence is worded.
    formatted = any(place.startswith("%") for place in _PLACEHOLDER.findall(source))
    return wanted == found and not (formatted and "%" in _PLACEHOLDER.sub("", translation))


def _read(root: Path) -> Catalog:
    if not (root / CATALOGUE).exists():
        return Catalog(locale="de")
    with (root / CATALOGUE).open("rb") as file:
        return read_po(file, locale="de", abort_invalid=True)


def _entries(root: Path) -> dict[Entry, Message]:
    entries = {}
    for message in _read(root):
        text, plural = (message.id, "") if isinstance(message.id, str) else message.id
        if text:
            entries[Entry(text, message.context or "", plural)] = message
    return entries


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("action", choices=["update", "compile", "check"])
    action = parser.parse_args().action
    if action == "update":
        update(ROOT)
    elif action == "compile":
        compile_catalogue(ROOT)
    elif found := list(problems(ROOT)):
        print(*found, f"{len(found)} to mend: run `make messages`, then edit {CATALOGUE}", sep="\n")
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
