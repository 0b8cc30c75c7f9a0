"""The words above a column, and the field they name."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

from common.tables.grid import Cell, text_of
from common.tables.shapes import is_unit
from common.tables.source import Field

_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})
_BRACKETS = re.compile(r"(.*?) ?(?:\[(?:in )?(.*)\]|\((?:in )?(.*)\))[ :*]*")
_BEFORE_UNIT = re.compile(r" in | ?/ ?|, ?| |_")
_NUMBERED = re.compile(r"(\D*?)(?:nr|no)?(\d{1,3})|(\d{1,3})(\D+)")


def key(text: str) -> str:
    """Case, spaces, punctuation and the spelling of umlauts do not tell headers apart."""
    return re.sub(r"[\W_]", "", text.casefold().translate(_UMLAUTS)) or text.strip()


@lru_cache(maxsize=256)
def keys(words: str) -> frozenset[str]:
    return frozenset(map(key, words.split(", ")))


KNOWN = {
    "value": keys("value, result, Wert, Messwert, Ergebnis, values, results, Werte, Messwerte, Ergebnisse"),
    "lab": keys("lab, laboratory, participant, Labor, Laborcode, Teilnehmer, lab code, lab id, Labor-Nr"),
    "level": keys("level, material, sample, Niveau, Probe"),
    "sample": keys("sample, sample id, Probe, Probennummer, Proben-Nr, sample no"),
    "procedure": keys("procedure, method, Verfahren, Prüfverfahren"),
    "instrument": keys("instrument, Gerät, Prüfgerät"),
    "measured_at": keys("measured at, date, Datum, Messdatum, gemessen am, measured on"),
    "unit": keys("unit, Einheit"),
    "measurand": keys("measurand, parameter, analyte, Messgröße"),
    "matrix": keys("matrix, product, Produkt"),
    "operator": keys("operator, analyst, Prüfer, Prüfer/in, Bearbeiter"),
}
KNOWN["result"] = KNOWN["value"]
KNOWN["measured_on"] = KNOWN["measured_at"]
# These yield to a more exact header beside them.
VAGUE = keys("sample, Probe, material, method, Verfahren, date, Datum, parameter, z")
COUNTERS = keys("#, Nr, No, Nummer, number, lfd Nr, index, id, Pos, run, Lauf, Tag, day")
# "Messung" heads a running number, "Messung 1" a replicate.
REPEATS = keys("Messung, Bestimmung, Wiederholung, Wdh, Einzelwert, measurement, replicate, rep, x")
ANY = frozenset().union(*KNOWN.values(), COUNTERS, REPEATS)
KNOWN["printed_z"] = keys("z, z-score, z-Wert")


@dataclass(frozen=True, slots=True)
class Header:
    text: str = ""
    name: str = ""  # without the unit
    key: str = ""
    unit: str = ""
    replicate: int | None = None


def header(cell: Cell) -> Header:
    return _header(" ".join(text_of(cell)[:200].split()))


@lru_cache(maxsize=2048)
def _header(text: str) -> Header:
    name, unit = _split(text)
    numbered = _NUMBERED.fullmatch(key(name))
    replicate = None
    if numbered and (name.isdecimal() or (numbered[1] or numbered[4]) in KNOWN["value"] | REPEATS):
        replicate = int(numbered[2] or numbered[3])
    return Header(text, name, key(name), unit, replicate)


def _split(text: str) -> tuple[str, str]:
    brackets = _BRACKETS.fullmatch(text)
    for gap in _BEFORE_UNIT.finditer(text):
        if is_unit(rest := text[gap.end() :]) and not (len(rest) == 1 and rest.isalpha() and len(gap[0]) == 1):
            return text[: gap.start()], rest
    if brackets:
        inside = (brackets[2] or brackets[3] or "").strip()
        if inside.isdecimal() and brackets[3]:
            return text, ""  # "Wert (1)" is a replicate
        return brackets[1], "1" if inside in ("-", "–") else inside
    return text, ""


def spellings(field: Field) -> frozenset[str]:
    return KNOWN.get(field.name, frozenset()) | {key(text) for text in (field.name, *field.headers)}


def count_known(cells: Iterable[Cell], known: frozenset[str]) -> int:
    """Bare numbers count only as a run 1, 2, … beside a known word: otherwise they are data."""
    headers = [header(cell) for cell in cells if cell != ""]
    words = sum(
        one.key in known or key(one.text) in known or (one.replicate is not None and not one.name.isdecimal())
        for one in headers
    )
    return words + len(numbered_run(headers)) if words else 0


def numbered_run(headers: Iterable[Header]) -> list[int]:
    numbers = [one.replicate for one in headers if one.name.isdecimal()]
    run = list(range(1, len(numbers) + 1))
    return run if len(run) > 1 and numbers == run else []


def replicate_columns(headers: list[Header]) -> list[int]:
    named = [at for at, one in enumerate(headers) if one.replicate is not None and not one.name.isdecimal()]
    return named or ([at for at, one in enumerate(headers) if one.name.isdecimal()] if numbered_run(headers) else [])
