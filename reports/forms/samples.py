from typing import Any

from django.db.models import Q
from django.utils.translation import gettext as _

from common.forms.base import RecordForm
from common.forms.fields import Suggesting
from methods.models import ScopeEntry
from reports.models import Sample, Specification

FIELDS = (
    *("code", "received_on", "description", "matrix", "specification", "customer", "order", "customer_address"),
    *("condition", "sampled_on", "site", "sampling"),
)
# Customers are suggested from so many of the latest samples.
_RECENT = 500


class SampleForm(RecordForm):
    rows = (("code", "received_on"), ("matrix", "specification"), ("customer", "order"), ("sampled_on", "site"))
    folded = ("condition", "sampled_on", "site", "sampling")

    class Meta(RecordForm.Meta):
        model = Sample
        fields = FIELDS

    def shape(self) -> None:
        self.fields["customer_address"].help_text = _(
            "A test report needs it. Empty means: as on this customer's last sample."
        )
        offered = Q(superseded_at=None) | Q(pk=self.instance.specification_id)
        self.offer("specification", Specification.objects.visible_to(self.actor).filter(offered))
        known: dict[str, Any] = {
            "customer": Sample.objects.visible_to(self.actor).values_list("customer", flat=True)[:_RECENT],
            "matrix": ScopeEntry.objects.visible_to(self.actor).values_list("matrix", flat=True),
        }
        for name, spellings in known.items():
            self.fields[name].widget = Suggesting(spellings)
