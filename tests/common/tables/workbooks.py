"""Small workbooks, written from rows. A sheet is a list of rows; None is an empty cell."""

import io
import struct
import zipfile
from datetime import date
from xml.sax.saxutils import escape

from openpyxl import Workbook

ERROR, UNCALCULATED, CALCULATED, PERCENT = "#DIV/0!", "=1+1", "=2+2", "8.8%"


def zipped(parts):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return file.getvalue()


def edited(content, old, new):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return zipped({name: archive.read(name).replace(old, new) for name in archive.namelist()})


def xlsx(**sheets):
    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for number, row in enumerate(rows, 1):
            for column, value in enumerate(row, 1):
                if value == PERCENT:
                    sheet.cell(number, column, 0.088).number_format = "0.0%"
                elif value is not None:
                    sheet.cell(number, column, value)
    file = io.BytesIO()
    book.save(file)
    stored = edited(file.getvalue(), b"<f>2+2</f><v />", b"<f>2+2</f><v>4</v>")
    return edited(stored, b"<f>2+2</f><v></v>", b"<f>2+2</f><v>4</v>")


def _ods_cell(value):
    attributes, text = "", ""
    if value == ERROR:
        attributes, text = 'table:formula="of:=1/0" office:value-type="string" calcext:value-type="error"', value
    elif value == UNCALCULATED:
        attributes = 'table:formula="of:=1+1"'
    elif value == CALCULATED:
        attributes = 'table:formula="of:=2+2" office:value-type="float" office:value="4"'
    elif value == PERCENT:
        attributes = 'office:value-type="percentage" office:value="0.088"'
    elif isinstance(value, date):
        attributes = f'office:value-type="date" office:date-value="{value.isoformat()}"'
    elif isinstance(value, str):
        attributes, text = 'office:value-type="string"', escape(value)
    elif value is not None:
        attributes = f'office:value-type="float" office:value="{value}"'
    comment = "<office:annotation><text:p>checked</text:p></office:annotation>"
    return f"<table:table-cell {attributes}>{comment}{text and f'<text:p>{text}</text:p>'}</table:table-cell>"


def ods(**sheets):
    rest = (
        '<table:table-row table:number-rows-repeated="1048000">'
        '<table:table-cell table:number-columns-repeated="16384"/></table:table-row>'
    )
    tables = "".join(
        f'<table:table table:name="{name}">'
        + "".join(f"<table:table-row>{''.join(map(_ods_cell, row))}</table:table-row>" for row in rows)
        + f"{rest}</table:table>"
        for name, rows in sheets.items()
    )
    body = f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body>"
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "content.xml": f"<office:document-content>{body}</office:document-content>",
        }
    )


def _record(kind, data=b""):
    return struct.pack("<2H", kind, len(data)) + data


def _xls_cell(row, column, value):
    def record(kind, data, style=0):
        return _record(kind, struct.pack("<3H", row, column, style) + data)

    results = {ERROR: b"\2\0\7\0\0\0\xff\xff", UNCALCULATED: b"\3\0\0\0\0\0\xff\xff", CALCULATED: struct.pack("<d", 4)}
    if value in results:
        return record(0x06, results[value] + bytes(6) + b"\3\0\x1e\4\0")
    if value == PERCENT:
        return record(0x203, struct.pack("<d", 0.088), style=2)
    if isinstance(value, date):
        return record(0x203, struct.pack("<d", (value - date(1899, 12, 30)).days), style=1)
    if isinstance(value, str):
        return record(0x204, struct.pack("<HB", len(value), 1) + value.encode("utf-16-le"))
    return b"" if value is None else record(0x203, struct.pack("<d", value))


def xls(**sheets):
    def part(kind, records):
        return _record(0x809, struct.pack("<2H12x", 0x600, kind)) + b"".join(records) + _record(0x0A)

    def head(starts):
        styles = [_record(0xE0, struct.pack("<2H16x", 0, number)) for number in (0, 14, 10)]
        names = [
            _record(0x85, struct.pack("<I2x2B", start, len(name), 0) + name.encode("latin-1"))
            for name, start in zip(sheets, starts, strict=True)
        ]
        return part(5, styles + names)

    bodies = [
        part(16, (_xls_cell(at, column, value) for at, row in enumerate(rows) for column, value in enumerate(row)))
        for rows in sheets.values()
    ]
    first = len(head([0] * len(sheets)))
    return _compound(head([first + sum(map(len, bodies[:at])) for at in range(len(bodies))]) + b"".join(bodies))


def _compound(stream):
    """Sector 0 is the allocation table, 1 the directory, and the stream follows."""
    end, free = 0xFFFFFFFE, 0xFFFFFFFF
    sectors = max(8, -(-len(stream) // 512))

    def entry(name, kind, child, start, size):
        fields = struct.pack("<H2B3I36x2I4x", 2 * len(name) + 2, kind, 1, free, free, child, start, size)
        return name.encode("utf-16-le").ljust(64, b"\0") + fields

    header = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + struct.pack(
        "<16x5H10x9I", 0x3E, 3, 0xFFFE, 9, 6, 1, 1, 0, 4096, end, 0, end, 0, 0
    )
    table = struct.pack(f"<{sectors + 2}I", 0xFFFFFFFD, end, *range(3, sectors + 2), end)
    directory = entry("Root Entry", 5, 1, end, 0) + entry("Workbook", 2, free, 2, sectors * 512)
    start = header.ljust(512, b"\xff") + table.ljust(512, b"\xff") + directory.ljust(512, b"\0")
    return start + stream.ljust(sectors * 512, b"\0")
