from typing import Any

from common.errors import TooLarge
from common.messages import Message
from common.tables import Source
from common.tables.limits import MAX_BYTES


def check_size(size: int, field: str = "file") -> None:
    if size > MAX_BYTES:
        raise TooLarge(Message("The file is larger than 20 MB."), field=field)


def read_upload(file: Any, field: str = "file") -> Source:
    check_size(file.size, field)
    file.seek(0)
    return Source(file.read(), file.name)
