from typing import Any

from common.errors import Invalid
from common.messages import Message


class Codes:
    """Finds a lab's records by their code, in any letter case, with one query per kind."""

    def __init__(self, actor: Any) -> None:
        self.actor = actor
        self._known: dict[Any, dict[str, Any]] = {}
        self._as_spelt: dict[Any, dict[str, Any]] = {}

    def all(self, model: Any) -> dict[str, Any]:
        if model not in self._known:
            self._as_spelt[model] = {record.code: record for record in model.objects.visible_to(self.actor).order_by()}
            self._known[model] = {code.casefold(): record for code, record in self._as_spelt[model].items()}
        return self._known[model]

    def find(self, model: Any, code: str, field: str | None = None) -> Any:
        folded = self.all(model).get(code.strip().casefold())
        # The database lets Maß-1 stand beside MASS-1, and SQLite also Ö-1 beside ö-1.
        if record := self._as_spelt[model].get(code.strip(), folded):
            return record
        raise Invalid(Message("This lab has no such code: %(code)s.", code=code[:50]), field=field)
