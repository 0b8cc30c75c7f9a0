"""The page of a record that has attachments and signatures."""

from typing import Any

from django.utils.translation import gettext_lazy as _

from common.access import Permission
from common.views.base import Link, link
from common.views.reading import DetailPage
from labs.models import Evidence


def impact_link(record: Any, label: Any) -> list[Link]:
    is_fault = record.locked if record.voided_at else record.suspends
    return [link(label, "impact", record._meta.label_lower, record.pk)] if is_fault else []


class DocumentedPage(DetailPage):
    void_label = _("Void")
    template_name = "labs/documented.html"

    def get_actions(self) -> list[Link]:
        record = self.record
        if not isinstance(record, Evidence):
            return []
        needs = Permission.SIGN if record.voiding_needs_signature else Permission.RECORD
        void = link(self.void_label, f"{record._meta.model_name}-void", record.pk, needs=needs)
        return [*([] if record.voided_at else [void]), *impact_link(record, _("Impact"))]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(may_attach=self.actor.may(self.record.attaching), **kwargs)
