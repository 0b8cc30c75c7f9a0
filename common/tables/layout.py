"""Where the header is, and which rows below it are data."""

from dataclasses import dataclass, replace

from common.errors import Invalid, Notice
from common.messages import Message
from common.tables.footer import is_doubtful, split_footer
from common.tables.grid import Grid, Line, letter, text_of
from common.tables.headers import Header, count_known, header, numbered_run
from common.tables.limits import HEAD_ROWS, check_extent
from common.tables.shapes import is_bare_unit, is_number, is_unit


@dataclass(slots=True)
class Layout:
    headers: list[Header]  # one for every column, empty where there is none
    header_line: Line | None
    lines: list[Line]
    skipped: list[Line]

    def name(self, column: int) -> str:
        return self.headers[column].text or letter(column)

    def names(self, columns: list[int]) -> str:
        return listed([self.name(column) for column in columns])

    def notes(self) -> list[Notice]:
        notes = []
        if self.skipped:
            rows = listed([_quoted(line) for line in sorted(self.skipped, key=lambda line: line.number)[:11]])
            notes.append(Notice("rows_skipped", Message("Rows skipped as title or summary: %(rows)s.", rows=rows)))
        if len(self.lines) > 1 and is_doubtful(self.lines[-1]):
            message = Message(
                "Row %(row)s was read as data. If it is a summary, remove it.", row=_quoted(self.lines[-1])
            )
            notes.append(Notice("row_doubtful", message))
        return notes


def listed(parts: list[str]) -> str:
    return ", ".join(parts[:10] + ["…"] * (len(parts) > 10))


def _quoted(line: Line) -> str:
    text = " ".join(text_of(line.filled()[0])[:100].split())
    return f"{line.number} ({text if len(text) <= 40 else text[:39] + '…'})"


def nothing_to_read() -> Invalid:
    return Invalid(Message("There are no values to read here."))


def find_header(lines: list[Line], *wanted: frozenset[str]) -> int | None:
    """The first row with the most known headers, counted by the first set of words, then by the next."""
    best, most = None, [0] * len(wanted)
    for at, line in enumerate(lines[:HEAD_ROWS]):
        counts = [count_known(line.cells, words) for words in wanted]
        if counts > most and not holds_figures(line):
            best, most = at, counts
    return best


def holds_figures(line: Line) -> bool:
    """A header may number its replicates. A row such as "Wert; 9,04" is no header."""
    figures = [header(cell) for cell in line.cells if cell != "" and is_number(cell)]
    if numbered_run(figures) and all(one.name.isdecimal() for one in figures):
        return False
    return 2 * len(figures) >= len(line.filled()) or not all(one.name.isdecimal() for one in figures)


def lay_out(grid: Grid, *, start: int, headed: bool) -> Layout:
    """Data begin at `start`; if `headed`, the row before is the header."""
    top = grid.lines[start - 1] if headed else None
    titles, lines = grid.lines[: start - headed], grid.lines[start:]
    figures = [text_of(line.filled()[0]) for line in titles if is_number(line.filled()[0])]
    if top and (len(figures) > 1 or not all(map(str.isdecimal, figures))):
        raise Invalid(Message("There are values above the header in row %(row)s. Keep one table only.", row=top.number))
    headers = [header(cell) for cell in top.cells] if top else []
    headers += [Header()] * (max((len(line.cells) for line in lines), default=0) - len(headers))
    if top:
        if lines and len(top.filled()) > 1 and all(_is_rule(text_of(cell)) for cell in lines[0].filled()):
            del lines[0]
        if lines and _is_unit_row(lines[0]):
            for at, cell in enumerate(lines.pop(0).cells):
                headers[at] = replace(headers[at], unit=_unit(text_of(cell)) or headers[at].unit)
        if not all(map(is_number, top.filled())):  # printed lists repeat it on every page
            again = [line for line in lines if line.cells == top.cells]
            titles += again
            lines = [line for line in lines if line.cells != top.cells] if again else lines
    lines, footer = split_footer(lines)
    check_extent(len(lines), head=0)
    return Layout(headers, top, lines, titles + footer)


def _is_rule(text: str) -> bool:
    return len(text) > 2 and not text.strip("-=_:+")


def _is_unit_row(line: Line) -> bool:
    texts = [text_of(cell) for cell in line.filled()]
    return any(map(_unit, texts)) and all(_unit(text) or text in ("-", "–", "[-]", "(-)") for text in texts)


def _unit(text: str) -> str:
    """A second header row may hold the units."""
    if text[:1] + text[-1:] in ("[]", "()") and is_unit(text[1:-1]):
        return text[1:-1]
    return text if is_bare_unit(text) else ""
