"""XLSX. The cells are read here, since openpyxl gives either a formula or its value, and never both."""

import posixpath
import re
from collections.abc import Iterator
from datetime import date, datetime, time
from functools import lru_cache
from zipfile import ZipFile

from common.tables.formats.archive import END, START, check_row_count, events
from common.tables.grid import Broken, Cell, Line, shows_percent, stored_number, tidy
from common.tables.limits import check_extent

_ESCAPE = re.compile(r"_x(00[0-9A-Fa-f]{2})_")
_DIGITS = "0123456789"


class Book:
    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        main = dict(self._related("").values())["officeDocument"]
        related = self._related(main)
        self._paths: dict[str, str] = {}
        self._from_1904 = self._uncalculated = False
        for tag, attributes in self._tags(main):
            if tag == "sheet":
                kind, path = related[{name.rpartition(":")[2]: value for name, value in attributes.items()}["id"]]
                if kind == "worksheet":
                    self._paths[attributes["name"]] = path
            elif tag == "workbookPr":
                self._from_1904 = attributes.get("date1904") in ("1", "true")
            elif tag == "calcPr":
                self._uncalculated = attributes.get("fullCalcOnLoad") in ("1", "true")
        self.names = list(self._paths)
        self._parts = dict(related.values())
        self._strings: list[str] = []
        self._more_strings = self._read_strings()
        self._styles = self._read_styles()

    def _tags(self, path: str) -> Iterator[tuple[str, dict[str, str]]]:
        return ((tag, attributes) for event, tag, attributes in events(self._archive, path) if event == START)

    def _related(self, path: str) -> dict[str, tuple[str, str]]:
        folder, name = posixpath.split(path)
        return {
            link["Id"]: (
                link["Type"].rpartition("/")[2],
                posixpath.normpath(posixpath.join("/", folder, link["Target"])).lstrip("/"),
            )
            for tag, link in self._tags(posixpath.join(folder, "_rels", f"{name}.rels"))
            if tag == "Relationship"
        }

    def _read_strings(self) -> Iterator[str]:
        parts: list[str] = []
        inside = phonetic = False
        for event, tag, data in events(self._archive, self._parts["sharedStrings"]):
            if tag == "t":
                inside = event == START
            elif tag == "rPh":
                phonetic = event == START
            elif tag == "si" and event == END:
                yield _text("".join(parts))
                parts = []
            elif not tag and inside and not phonetic:
                parts.append(data)

    def _string(self, index: int) -> str:
        while len(self._strings) <= index and (text := next(self._more_strings, None)) is not None:
            self._strings.append(text)
        return self._strings[index]

    def _read_styles(self) -> dict[str, str]:
        """The styles that change what a number means: "date", "moment" or "percent"."""
        from openpyxl.styles.numbers import BUILTIN_FORMATS

        formats = {str(number): code for number, code in BUILTIN_FORMATS.items()}
        styles: dict[str, str] = {}
        inside = False
        for event, tag, attributes in events(self._archive, self._parts["styles"]) if "styles" in self._parts else ():
            if tag == "numFmt" and event == START:
                formats[attributes["numFmtId"]] = attributes["formatCode"]
            elif tag == "cellXfs":
                inside = event == START
            elif tag == "xf" and event == START and inside:
                styles[str(len(styles))] = _meaning(formats.get(attributes.get("numFmtId", "0"), "")[:255])
        return styles

    def lines(self, name: str, whole: bool) -> Iterator[Line]:
        if whole:
            check_row_count(self._archive, self._paths[name], b"</row>")
        number, column = 0, -1
        cells: list[Cell] = []
        attributes: dict[str, str] = {}
        parts: list[str] = []
        inside = formula = stored = phonetic = False
        for event, tag, data in events(self._archive, self._paths[name]):
            if not tag:
                if inside and not phonetic:
                    parts.append(data)
            elif tag in ("v", "t"):
                inside, stored = event == START, True
            elif tag == "c" and event == START:
                attributes, parts, formula, stored = data, [], False, False
                column = _column(data["r"].rstrip(_DIGITS)) if "r" in data else column + 1
            elif tag == "c":
                if (cell := self._cell(attributes, "".join(parts), formula, stored)) != "":
                    check_extent(columns=column + 1 if whole else 0)
                    cells += [""] * (min(column, 16_384) + 1 - len(cells))
                    cells[column] = cell
            elif tag == "row" and event == START:
                number, column, cells = int(data.get("r", number + 1)), -1, []
            elif tag == "row" and cells:
                yield Line(number, cells)
            elif tag == "f":
                formula = True
            elif tag == "rPh":
                phonetic = event == START
            elif tag == "dimension" and event == START and whole:
                corner = data.get("ref", "").rpartition(":")[2].replace("$", "")
                letters = corner.rstrip(_DIGITS)
                check_extent(int(corner[len(letters) :] or 0), _column(letters or "A") + 1)

    def _cell(self, attributes: dict[str, str], text: str, formula: bool, stored: bool) -> Cell:
        kind = attributes.get("t", "n")
        # Programs that cannot calculate store nothing, or a 0 and the wish to be recalculated.
        if formula and ((not text and not (kind == "str" and stored)) or (text == "0" and self._uncalculated)):
            return Broken()
        if kind == "e":
            return Broken(text or "#N/A")
        if not text or kind in ("str", "inlineStr"):
            return _text(text)
        if kind == "s":
            return self._string(int(text))
        if kind == "b":
            return "TRUE" if text == "1" else "FALSE"
        meaning = self._styles.get(attributes.get("s", "0"))
        if kind == "d":
            return _moment(datetime.fromisoformat(text), meaning) if "-" in text else text
        if meaning in ("date", "moment"):
            from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

            try:
                return _moment(from_excel(float(text), MAC_EPOCH if self._from_1904 else WINDOWS_EPOCH), meaning)
            except (OverflowError, ValueError):
                return Broken("###")
        return stored_number(float(text), percent=meaning == "percent")


def _moment(value: datetime | time, meaning: str | None) -> date | str:
    if isinstance(value, time):
        return value.isoformat()
    return value.date() if meaning != "moment" and value.time() == time() else value


@lru_cache(maxsize=256)
def _meaning(number_format: str) -> str:
    from openpyxl.styles.numbers import is_date_format

    if is_date_format(number_format):
        return "moment" if ":" in number_format else "date"
    return "percent" if shows_percent(number_format) else ""


@lru_cache(maxsize=1024)
def _column(letters: str) -> int:
    from openpyxl.utils import column_index_from_string

    return column_index_from_string(letters) - 1


def _text(text: str) -> str:
    return tidy(_ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)).replace("\0", "").strip()
