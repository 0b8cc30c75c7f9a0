"""Forms that have rows for the procedures which are ticked, since a large lab has too many to show them all."""

from typing import Any

from django.utils.translation import gettext_lazy as _

from common.forms.base import Form
from common.forms.fields import RecordsField
from common.views.routes import id_in
from methods.models import Procedure

# A lab with no more procedures than this gets them all ticked.
FEW = 12


def procedures_to_start_with(actor: Any) -> list[int]:
    ids = list(Procedure.objects.visible_to(actor).values_list("pk", flat=True)[: FEW + 1])
    return ids if len(ids) <= FEW else []


class TickingForm(Form):
    procedures = RecordsField(Procedure.objects.none(), label=_("Procedures"), required=False)

    reshaping = ("procedures",)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if ticks := self.fields.get("procedures"):
            # Only the rows are replaced, so the list keeps its place, and the ticks made while they were on their way.
            ticks.widget.attrs |= {"hx-target": "#ticked", "hx-select": "#ticked", "hx-sync": "closest .ticks:replace"}

    def ticked(self) -> list[int]:
        self.fields["procedures"].in_grid = True  # type: ignore[attr-defined]
        return [pk for each in self["procedures"].value() or () if (pk := id_in(str(each)))]
