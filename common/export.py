"""Tables for a spreadsheet, in the reader's conventions. What users typed stays text."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django.http import HttpResponse
from django.utils import timezone
from django.utils.http import content_disposition_header

from common.display import language, say
from common.formatting import format_number

Rows = Iterable[Sequence[Any]]
XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_FORMULA = re.compile(r"[=@\t\r]|[+-](?![\d.,]+(?:$|\s[^=(|!]*(?:\(k=[\d.,]+\))?$))")
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def _csv_cell(value: Any) -> str:
    if isinstance(value, Decimal | float):
        return format_number(value, language())
    text = say(value).replace("\u00a0", " ")
    return f"'{text}" if _FORMULA.match(text) else text


def to_csv(rows: Rows) -> bytes:
    text = io.StringIO()
    csv.writer(text, delimiter=";" if language() == "de" else ",").writerows(map(_csv_cell, row) for row in rows)
    return text.getvalue().encode("utf-8-sig")


def to_xlsx(rows: Rows) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    book = Workbook(write_only=True)
    sheet = book.create_sheet("Messwerk")

    def cell(value: Any) -> Any:
        if isinstance(value, datetime):
            return timezone.make_naive(value)
        if value is None or (isinstance(value, Decimal | float | int | date) and not isinstance(value, bool)):
            return value
        text = WriteOnlyCell(sheet, _CONTROL.sub(" ", say(value).replace("\u00a0", " ")))
        text.data_type = "s"
        return text

    for row in rows:
        sheet.append([cell(value) for value in row])
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def download(content: bytes, *, name: str, content_type: str, inline: bool = False) -> HttpResponse:
    safe_name = re.sub(r'[\x00-\x1f\x7f/\\:*?"<>|]+', "_", name)
    disposition = content_disposition_header(not inline, safe_name) or ""
    return HttpResponse(content, content_type=content_type, headers={"Content-Disposition": disposition})


def download_pdf(content: bytes, *, name: str) -> HttpResponse:
    return download(content, name=f"{name}.pdf", content_type="application/pdf", inline=True)


def download_table(rows: Rows, *, name: str, kind: str) -> HttpResponse:
    if kind == "xlsx":
        return download(to_xlsx(rows), name=f"{name}.xlsx", content_type=XLSX)
    return download(to_csv(rows), name=f"{name}.csv", content_type="text/csv; charset=utf-8")
