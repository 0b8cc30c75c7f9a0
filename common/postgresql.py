"""How each connection to PostgreSQL is set up."""

from datetime import UTC, datetime
from typing import Any

from psycopg.types.datetime import TimestamptzLoader


class MomentLoader(TimestamptzLoader):
    """Django's loader parses with a regular expression, which is a tenth of the time of a long list."""

    # Django replaces a loader that is not in the connection's zone.
    timezone = UTC

    def load(self, data: Any) -> datetime:
        try:
            return datetime.fromisoformat(str(data, "ascii")).astimezone(UTC)
        except ValueError:  # such as infinity, for which psycopg has the proper error
            return super().load(data).astimezone(UTC)


def set_up(connection: Any) -> None:
    # It would compile a query with many subqueries for longer than it runs.
    connection.execute("SET jit = off")
    connection.adapters.register_loader("timestamptz", MomentLoader)
