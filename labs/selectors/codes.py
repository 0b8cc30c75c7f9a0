from typing import Any

from common.errors import Invalid
from common.messages import Message


class Codes:
    """Finds a lab's records by their code, in any letter case, with one query per kind."""

    def __init__(self, actor: Any) -> None:
        self.actor = actor
        self._known: dict[Any, dict[str, Any]] = {}

    def all(self, model: Any) -> dict[str, Any]:
        if model not in self._known:
            self._known[model] = {
                record.code.casefold(): record for record in model.objects.visible_to(self.actor).order_by()
            }
        return self._known[model]

    def find(self, model: Any, code: str, field: str | None = None) -> Any:
        if record := self.all(model).get(code.strip().casefold()):
            return record
        raise Invalid(Message("This lab has no such code: %(code)s.", code=code[:50]), field=field)
