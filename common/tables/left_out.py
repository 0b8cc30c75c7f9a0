"""The warnings about results that a series or a table leaves out."""

from common.errors import Notice
from common.messages import Message


def left_out_notes(*, no_number: int = 0, censored: int = 0, rows_incomplete: int = 0) -> list[Notice]:
    messages = {
        "no_number": Message("Cells without a number, left out: %(count)s.", count=no_number),
        "censored": Message("Values with < or >, left out: %(count)s.", count=censored),
        "rows_incomplete": Message("Rows that lack a result, left out: %(count)s.", count=rows_incomplete),
    }
    return [Notice(code, message) for code, message in messages.items() if message.parameters["count"]]
